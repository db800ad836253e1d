#pragma once

#include <alisio/march/front_exchange.h>
#include <alisio/sparse/sliced_matrix.h>

namespace alisio {

/// Solves A δ = r on the active blocks, in single precision: a correction is wanted to a few digits only.
/// It iterates by conjugate gradients with a factored approximate inverse (FSAI), whose products, unlike
/// triangular solves, vectorise and can be cut down to any set of blocks.
class Correction {
public:
  /// The matrix has its fixed nodes eliminated, and entries of order one. The other two must outlive this.
  Correction(const DistributedMatrix& matrix, const ActiveSet& active, FrontExchange& exchange);

  /// r, for the caller to fill in the active blocks. It is zero in the others.
  float* residual() { return residual_.data(); }

  /// Iterates until ‖r‖ ≤ target, and adds `unit` δ to x, whose entries are `stride` apart. Returns ‖r‖,
  /// which misses the target if the iterations allowed did not suffice. Collective.
  double solve(double target, int max_iterations, double unit, double* x, std::size_t stride);

  /// δ to within a factor of about two, from a few entries of A⁻¹ per row, at a fifth of an iteration's cost.
  /// It reads the ghosts of r, and is written up to the end of the last slice.
  void estimate(NodeRange nodes, float* correction) const {
    thin_inverse_.multiply(nodes.begin, nodes.end, residual_.data(), correction);
  }

  /// Forgets the nodes of a block that freezes.
  void clear(NodeRange nodes);

  std::int64_t iterations() const { return iterations_; }
  /// Of the approximate inverses on this rank.
  std::size_t n_entries() const { return n_entries_; }

private:
  using Floats = std::vector<float>;
  template <typename Kernel>
  double sum_over_blocks(const Kernel& kernel);
  void update_direction(float beta);

  Communicator communicator_;
  const ActiveSet& active_;
  FrontExchange& exchange_;
  SlicedMatrix matrix_, factor_, factor_transposed_, thin_inverse_;
  /// r, G r, p and A p.
  Floats residual_, halfway_, direction_, image_;
  Vector block_sums_;
  std::int64_t iterations_ = 0;
  std::size_t n_entries_ = 0;
};

} // namespace alisio
