#pragma once

#include <alisio/sparse/sparse_matrix.h>

// An ordering lists the old index of each new row, so `matrix.submatrix(order)` is the reordered matrix.
// Columns beyond the rows (ghosts) are ignored, and so are the values.
namespace alisio {

/// The values of the key `Ordering`.
enum class Ordering { automatic, natural, reverse_cuthill_mckee, block_interface, sloan, lexicographic };

std::vector<Index> natural_ordering(Index n_rows);

/// Level by level from a far end of each connected part, reversed: a narrow band.
std::vector<Index> reverse_cuthill_mckee(const SparseMatrix& matrix);

/// Reverse Cuthill-McKee within each block and each interface, in the order block 0, its interface with later
/// blocks, block 1, and so on. A row belongs to that interface if it is coupled to a block of higher number.
/// A chain of blocks gives a block-tridiagonal matrix.
std::vector<Index> block_interface_ordering(const SparseMatrix& matrix, const std::vector<int>& block_of_row);

/// The rows in the given ordering; `automatic` is reverse Cuthill-McKee. Without block numbers all rows form
/// one block. `lexicographic` is for the multigrid smoothers, and is refused here.
std::vector<Index> order_rows(const SparseMatrix& matrix, Ordering ordering,
                              const std::vector<int>& block_of_row = {});

/// The greatest distance of an entry from the diagonal.
Index bandwidth(const SparseMatrix& matrix);

} // namespace alisio
