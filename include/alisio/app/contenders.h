#pragma once

#include <alisio/app/solver_trials.h>

namespace alisio {

/// A solver with its settings, as `alisio compare` runs it.
struct Contender {
  /// The method or preconditioner, and which of its settings this is.
  std::string family, variant;
  SolverKeys keys;
};

struct Sweeps {
  /// τ; empty for the usual range of each factorisation.
  Vector drop_tolerances;
  /// p
  Vector extra_fills = {0, 2, 5, 10};
};

std::vector<Contender> symmetric_contenders(const Sweeps& sweeps);
std::vector<Contender> unsymmetric_contenders(const Sweeps& sweeps);
/// Those that only a time march has.
std::vector<Contender> march_contenders();

} // namespace alisio
