#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// Benzi, Cullum and Tůma's stabilised approximate inverse of a symmetric positive definite matrix: a lower
/// triangular G with A⁻¹ ≈ Gᵀ G, whose rows are the unit vectors made A-orthogonal. After scaling A to a unit
/// diagonal, entries up to the tolerance are dropped. Its pivots are energies zᵀ A z, so it cannot break
/// down.
SparseMatrix sainv_factor(const SparseMatrix& matrix, double drop_tolerance);

} // namespace alisio
