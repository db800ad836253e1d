#pragma once

#include <alisio/sparse/dense_algebra.h>
#include <alisio/sparse/distributed_matrix.h>

// Several fields as one vector: with n of them, entry n i + s is field s at node i.
namespace alisio {

/// Collective.
std::shared_ptr<const Layout> interleaved_layout(const Layout& nodes, int n_fields);

Vector interleave(const Fields& fields);
Fields deinterleave(const Vector& values, int n_fields);

/// Gives the equation of field s `factors(s, t)` times the matrix applied to field t.
struct BlockTerm {
  DenseMatrix factors;
  const SparseMatrix& matrix;
};

/// One matrix for each sum of terms. The terms' matrices share a pattern, and so do the results, which leave
/// out the pairs of fields that no term couples.
std::vector<SparseMatrix> interleaved_matrices(const std::vector<std::vector<BlockTerm>>& sums);

} // namespace alisio
