#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// A multigrid level's matrix, stored for quick residuals: in slices of eight rows, as sparse/sliced_matrix.h
/// describes, with the couplings in single precision. The diagonal takes up their rounding, so row sums stay
/// exact. Vectors keep double precision, so that the cycle is linear, as GMRES needs.
class LevelOperator {
public:
  explicit LevelOperator(const SparseMatrix& matrix);

  /// r = b − A x, in the owned entries.
  void residual(const Vector& b, const Vector& x, Vector& r) const;
  /// r_i = scale_i (b − A x)_i.
  void scaled_residual(const Vector& b, const Vector& x, const Vector& scale, Vector& r) const;

private:
  static constexpr Index height = 8;
  struct alignas(64) Step {
    float values[height];
    std::uint32_t columns[height];
  };
  template <typename Store>
  void for_each_product(const Vector& x, const Store& store) const;

  /// The couplings are in this unit, which keeps them in the range of a float.
  double unit_ = 0;
  Vector diagonal_;
  std::vector<std::size_t> start_ = {0};
  std::vector<Step> steps_;
};

} // namespace alisio
