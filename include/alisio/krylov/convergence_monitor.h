#pragma once

#include <alisio/krylov/stopping_rule.h>
#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// Applies a stopping rule to one solve. A method works in cycles that start from the true residual:
///
///     while (!monitor.ends_at(matrix.residual(b, x, r), x))
///       iterate, with monitor.count_iteration(estimate), until the estimate is small enough
///
/// A further cycle removes the rounding errors of the last one, so each method refines its own solution.
class ConvergenceMonitor {
public:
  /// Sets x to zero if that is the solution and the tolerance would have nothing to refer to.
  ConvergenceMonitor(const DistributedMatrix& matrix, const Vector& b, Vector& x, const StoppingRule& rule);

  /// The norm of the residual that (19) asks for.
  double target() const { return rule_.tolerance * reference_; }
  int iterations_left() const { return rule_.max_iterations - result_.iterations; }

  /// Judges ‖b − A x‖ between cycles. The ghosts of x must be up to date. Collective.
  bool ends_at(double residual, const Vector& x);
  /// Counts an iteration and records the method's own estimate of the residual's norm.
  void count_iteration(double estimate);
  /// Records the residual's norm without counting an iteration.
  void revise_estimate(double estimate);
  /// Whether the estimate has fallen so far within this cycle that it no longer follows the true residual.
  bool is_lost_in_rounding(double estimate) const;

  /// After ends_at has returned true.
  Convergence result() { return std::move(result_); }
  /// For a method that ends within a cycle.
  Convergence result(Outcome outcome);

private:
  bool is_rounding_error(double residual, const Vector& x) const;

  const DistributedMatrix& matrix_;
  const Vector& b_;
  const StoppingRule& rule_;
  double reference_;
  std::optional<double> cycle_start_;
  Convergence result_;
};

} // namespace alisio
