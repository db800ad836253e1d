#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// The old index of each new row, in an order that keeps the wavefront of A + Aᵀ small: Sloan, "A FORTRAN
/// program for profile and wavefront reduction". Several pairs of his weights are tried, and the best is
/// kept. Columns beyond the rows are ignored, and so are the values.
std::vector<Index> sloan_ordering(const SparseMatrix& matrix);

/// The root mean square, over the rows in this order, of the number of rows that are in the front: met by an
/// earlier row, and not yet eliminated. A frontal factorisation costs twice its square per row.
double rms_wavefront(const SparseMatrix& matrix, const std::vector<Index>& order);

} // namespace alisio
