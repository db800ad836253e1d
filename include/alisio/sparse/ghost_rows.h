#pragma once

#include <alisio/sparse/distributed_matrix.h>

// Rows that cross between ranks. All functions here are collective, and for set-up only.
namespace alisio {

/// Takes entries in the rows of ghosts to their owners, and returns those that have come here.
std::vector<GlobalEntry> send_to_owners(const Layout& layout, const std::vector<MatrixEntry>& entries);

/// A rank's rows, followed by those of its ghosts: the square matrix of
/// all that the rank can see.
SparseMatrix with_ghost_rows(const DistributedMatrix& matrix);

/// The owned rows of the transpose, on the same layout. Entry (i, j) moves to the owner of j, which must hold
/// i: see `ranks_next_to`.
SparseMatrix distributed_transpose(const SparseMatrix& rows, const Layout& layout);

/// The other ranks that own a column of row i, in increasing order. If the pattern is symmetric, these hold i
/// as a ghost. Not collective.
std::vector<int> ranks_next_to(const DistributedMatrix& matrix, Index i);

} // namespace alisio
