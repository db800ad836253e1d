#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// ILU(0): P = L U, where L and U have the pattern of a square matrix and L U equals the matrix on it.
class NoFillLu : public Preconditioner {
public:
  /// Throws a NumericalError at a zero pivot.
  explicit NoFillLu(SparseMatrix matrix);

  void apply(const Vector& r, Vector& z) const override;
  std::size_t n_entries() const override { return factors_.n_entries(); }

private:
  /// L without its unit diagonal, and U with the inverse of its diagonal.
  SparseMatrix factors_;
  std::vector<std::size_t> diagonal_;
};

} // namespace alisio
