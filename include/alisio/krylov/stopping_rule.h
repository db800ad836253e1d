#pragma once

#include <alisio/base/types.h>

#include <optional>

namespace alisio {

/// When an iteration ends: rules (18) and (19) of Rodríguez-Ferran and Sandoval, "Numerical performance of
/// incomplete factorizations for 3D transient convection-diffusion problems".
struct StoppingRule {
  /// (19): ‖b − A x‖ ≤ tolerance ‖b‖.
  double tolerance = 1e-8;
  /// Takes the place of ‖b‖ in (19), for a caller who solves for an increment.
  std::optional<double> reference_norm = {};
  /// (18), which must then hold as well: an iteration moves no entry by more than this times |x_i| + 1.
  std::optional<double> increment_tolerance = {};
  /// If x is an increment: what it will be added to, so that (18) sees |base_i + x_i| + 1.
  const Vector* base = nullptr;
  int max_iterations = 10000;
  /// Whether (19) is confirmed on b − A x itself, and not only on the residual that the iteration carries
  /// along. It costs a matrix product, which matters only when a solve takes a few iterations.
  bool confirms_residual = true;
};

enum class Outcome {
  converged,
  /// The residual misses the tolerance, but is as small as rounding allows.
  attainable_accuracy,
  iteration_limit,
  stagnation,
  indefinite_matrix,
  indefinite_preconditioner,
  not_finite
};

/// How a solve ended.
struct Convergence {
  Outcome outcome = Outcome::converged;
  int iterations = 0;
  /// The left side of (19) over its norm of reference.
  double relative_residual = 0;
  /// The same at the start and after each iteration.
  Vector history = {};

  bool succeeded() const { return outcome == Outcome::converged || outcome == Outcome::attainable_accuracy; }
};

} // namespace alisio
