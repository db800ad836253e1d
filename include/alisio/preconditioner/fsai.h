#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

struct FsaiSettings {
  /// The most entries in a row of G, with the diagonal.
  int row_entries = 12;
  /// An entry must take more than the square of this, as a fraction, off its row's energy gᵀ A g. That is
  /// about the size of the entry of G A Gᵀ that it removes.
  double drop_tolerance = 0.02;
};

/// Kolotilina and Yeremin's factorised sparse approximate inverse of a symmetric positive definite matrix: a
/// lower triangular G with A⁻¹ ≈ Gᵀ G and a unit diagonal in G A Gᵀ. Each row finds its own pattern by
/// descent on its energy, on all threads. Columns beyond the rows are ignored.
SparseMatrix fsai_factor(const SparseMatrix& matrix, const FsaiSettings& settings = {});

} // namespace alisio
