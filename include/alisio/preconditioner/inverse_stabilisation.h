#pragma once

#include <alisio/sparse/sparse_matrix.h>

// What makes a symmetric approximate inverse M fit for CG. A has a unit diagonal, and M a symmetric pattern
// with the whole diagonal.
namespace alisio {

/// ‖A M − I‖_F
double frobenius_residual(const SparseMatrix& a, const SparseMatrix& m);

/// Columns that were minimised on their own disagree about the entries they share, and on an ill-conditioned
/// matrix their mean can be far worse than no inverse. This lowers ‖A M − I‖_F over all entries at once,
/// keeping the pattern and the symmetry, and never leaves it above that of the best diagonal M.
void reconcile_columns(const SparseMatrix& a, SparseMatrix& m);

/// Adds to the diagonal what lifts the lowest eigenvalue of M, as Lanczos's method finds it, to a quarter of
/// that of A⁻¹. Returns that shift.
double make_positive_definite(const SparseMatrix& a, SparseMatrix& m);

} // namespace alisio
