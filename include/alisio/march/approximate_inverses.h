#pragma once

#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// The fast path's two inverses of a symmetric positive definite matrix, as rows on its layout. Both reach
/// into the ghosts, so the cuts between ranks cost no iterations.
struct ApproximateInverses {
  /// Collective.
  explicit ApproximateInverses(const DistributedMatrix& matrix);

  /// FSAI's G and Gᵀ, with A⁻¹ ≈ Gᵀ G.
  SparseMatrix factor, factor_transposed;
  /// A⁻¹ to within a factor of about two, with a third of the entries of A.
  SparseMatrix thin;
};

} // namespace alisio
