#pragma once

#include <alisio/preconditioner/multigrid.h>

#include <optional>

namespace alisio {

/// How BoomerAMG chooses coarse unknowns: by the classical two passes with classical interpolation, or by one
/// pass (HMIS) with a longer-range interpolation, which keeps the coarse matrices of a 3D problem sparse.
enum class Coarsening { ruge_stueben, hmis };

/// The keys of `geometric multigrid` and `algebraic multigrid`: `settings.own<MultigridSettings>()`. What is
/// not set takes the value that Rees, Silvester and Mihajlović recommend.
struct MultigridSettings {
  SmootherKind smoother = SmootherKind::automatic;
  std::optional<double> truncation = {}, damping = {};
  std::optional<int> pre_smoothing = {}, post_smoothing = {};
  std::optional<Cycle> cycle = {};
  std::optional<Coarsening> coarsening = {};
};

} // namespace alisio
