#pragma once

#include <alisio/preconditioner/incomplete_cholesky.h>

namespace alisio {

/// Which entries of N an update takes: ICHOL_D its diagonal, ICHOL_N all.
enum class CholeskyUpdate { diagonal, whole };

/// An incomplete factor of M + ε N from the no-fill factor of M, in one pass over its entries: section 3 of
/// Flórez and others, "Incomplete factorization for preconditioning shifted linear systems arising in wind
/// modelling". Pivots become m_jj + ε n_jj and columns l_jM + ε l_jN, with those of M as its own elimination
/// left them. N is symmetric, and lies within the pattern of M.
CholeskyFactor updated_cholesky(const CholeskyFactor& factor_of_m, const SparseMatrix& n, double epsilon,
                                CholeskyUpdate update);

} // namespace alisio
