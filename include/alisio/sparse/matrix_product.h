#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// A B. Its pattern depends on the patterns of A and B only.
SparseMatrix product(const SparseMatrix& a, const SparseMatrix& b);

} // namespace alisio
