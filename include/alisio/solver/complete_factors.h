#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/sparse/sparse_matrix.h>

#include <memory>

// Complete factorisations of a square matrix on one process, in SuiteSparse's fill-reducing orderings.
namespace alisio {

/// Of a symmetric matrix, by CHOLMOD. Null if the matrix is not positive definite.
std::unique_ptr<Preconditioner> complete_cholesky(const SparseMatrix& matrix);

/// By UMFPACK. Throws a NumericalError if the matrix is singular.
std::unique_ptr<Preconditioner> complete_lu(const SparseMatrix& matrix);

} // namespace alisio
