#pragma once

#include <alisio/sparse/sparse_matrix.h>

#include <optional>

// Diagnostics of a whole matrix on one process, by Lanczos's method. They are good to about three digits.
namespace alisio {

struct Spectrum {
  /// Of a symmetric matrix.
  std::optional<double> lowest_eigenvalue, highest_eigenvalue;
  /// Their ratio is the condition number in the 2-norm. The smallest is zero if the matrix cannot be solved.
  double smallest_singular_value = 0, largest_singular_value = 0;
};

Spectrum spectrum_of(const SparseMatrix& matrix);

/// The smallest Δt > 0 with M x = −Δt/2 S x, below which M + Δt/2 S is positive definite: equation (14) of
/// Rodríguez-Ferran and Sandoval, where S = D + G + Gᵀ. Nothing if S has no negative eigenvalue to speak of.
std::optional<double> critical_time_step(const SparseMatrix& mass, const SparseMatrix& symmetric_part);

} // namespace alisio
