#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// An order of a rank's rows in which each run of `block_size` is a compact patch of the mesh, flattened
/// across the flow so that a front covers few of them. Within a run the rows are sorted by their length, for
/// sliced storage. `flow` is the velocity at each node, or empty.
std::vector<Index> compact_block_ordering(const SparseMatrix& matrix, const std::vector<Point>& positions,
                                          const std::vector<Point>& flow, Index block_size);

} // namespace alisio
