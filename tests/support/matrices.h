#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio::test {

/// The 7-point Laplacian with zero boundary values, plus `drift` times upwind differences along x, which make
/// it unsymmetric.
SparseMatrix grid_matrix(Index nx, Index ny, Index nz, double drift = 0);

/// Bᵀ B + 0.05 I for a random sparse B, with rows and columns scaled over two decades. It is no M-matrix and
/// not diagonally dominant. Few `couplings` per row leave it disconnected, and none diagonal.
SparseMatrix random_positive_definite(Index n, double couplings, unsigned seed);

/// Between −1 and 1.
Vector random_vector(Index n, unsigned seed);
std::vector<Index> random_order(Index n, unsigned seed);

SparseMatrix dense_matrix(const std::vector<Vector>& rows);

/// ‖b − A x‖ / ‖b‖
double relative_residual(const SparseMatrix& matrix, const Vector& b, const Vector& x);

} // namespace alisio::test
