#pragma once

#include <alisio/march/increment_system.h>
#include <alisio/march/predictor.h>
#include <alisio/solver/linear_solver.h>

namespace alisio {

/// Solves for all nodes at every step, with any LinearSolver: the transport paper's method and the peers.
class GlobalMarch : public March {
public:
  GlobalMarch(StepSystem system, const MarchSettings& settings, SolverHints hints);

  void advance(Vector& concentration, const StepData& data, std::int64_t steps_left) override;
  const std::vector<NodeRange>& active_nodes() const override { return pieces_; }
  SolverReport report() const override { return solver_.report(); }

private:
  IncrementSystem system_;
  LinearSolver solver_;
  /// Absent for a solver that needs no guess, or makes its own.
  std::optional<Predictor> predictor_;
  std::vector<NodeRange> pieces_;
  Vector rhs_, increment_;
  double reference_norm_ = 0;
  std::int64_t step_ = 0;
};

} // namespace alisio
