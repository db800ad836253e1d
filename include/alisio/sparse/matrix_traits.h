#pragma once

#include <alisio/sparse/distributed_matrix.h>

#include <optional>
#include <string>

namespace alisio {

/// What decides which methods can solve a matrix. The same on all ranks; each example is the first of its
/// kind.
struct MatrixTraits {
  /// An entry that differs from its mirror image by more than rounding, and that image's value.
  std::optional<GlobalEntry> unsymmetric_entry;
  double mirror_value = 0;
  /// Nonzero entries lie on one side of the diagonal, and none on the other.
  bool triangular = false;
  /// Rows whose diagonal entry is absent or zero.
  GlobalIndex n_zero_diagonals = 0;
  std::optional<GlobalEntry> zero_diagonal, negative_diagonal;

  /// Symmetric with a positive diagonal. Only a factorisation or an iteration can tell more.
  bool may_be_positive_definite() const { return !unsymmetric_entry && !zero_diagonal && !negative_diagonal; }
  /// A clause that starts with "the matrix" and gives the evidence. It counts rows from one, as files do.
  std::string description() const;
};

/// Collective.
MatrixTraits examine(const DistributedMatrix& matrix);

/// The whole matrix on the first rank, and an empty one on the others. Collective.
SparseMatrix gather_matrix(const DistributedMatrix& matrix);

} // namespace alisio
