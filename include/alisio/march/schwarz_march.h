#pragma once

#include <alisio/march/flow_blocks.h>
#include <alisio/march/increment_system.h>
#include <alisio/march/predictor.h>

namespace alisio {

/// The multiplicative Schwarz method of Sandoval's thesis, figures 6.3 and 6.5: block Gauss-Seidel over
/// overlapping subdomains in the direction of the flow, on all of them or on the active ones. Every subdomain
/// is spread over all ranks, so the iteration is the same on any number of them.
class SchwarzMarch : public March {
public:
  /// The nodes of each block must follow each other, in the order of the blocks.
  SchwarzMarch(StepSystem system, const MarchSettings& settings, FlowBlocks blocks);
  ~SchwarzMarch() override;

  void advance(Vector& concentration, const StepData& data, std::int64_t steps_left) override;
  const std::vector<NodeRange>& active_nodes() const override { return active_nodes_; }
  void wake(Index node) override { disturbed_[blocks_.block_of_node[node]] = 1; }
  SolverReport report() const override;

private:
  struct Subdomain;

  void choose_restless_blocks(const Vector& concentration, std::int64_t steps_left);
  void activate_subdomains(const Vector& concentration);
  bool wake_neighbours(const Vector& concentration);
  void assemble(int block, const Vector& concentration);
  double residual_square(int block) const;
  void iterate(const Vector& concentration);
  double solve(Subdomain& subdomain, const Vector& concentration);

  MarchSettings settings_;
  IncrementSystem system_;
  FlowBlocks blocks_;
  std::vector<std::unique_ptr<Subdomain>> subdomains_;
  Predictor predictor_;
  SolverReport report_;

  /// For each block: its owned nodes; whether it fails a criterion for resting; whether it lies in an active
  /// subdomain; whether it has this step's right-hand side; whether its data have changed; its share of ‖b‖².
  std::vector<NodeRange> nodes_;
  std::vector<bool> restless_, active_, assembled_;
  Vector disturbed_, rhs_square_;

  std::vector<NodeRange> active_nodes_;
  Vector rhs_, increment_, last_concentration_;
  double reference_norm_ = 0, peak_ = 0;
};

} // namespace alisio
