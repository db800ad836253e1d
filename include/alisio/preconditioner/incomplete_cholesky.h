#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/sparse/sparse_matrix.h>

#include <optional>

// The incomplete Cholesky factorisations that Rodríguez-Ferran and Sandoval compare. Each reads the upper
// triangle of a symmetric matrix with a positive diagonal, and ignores columns beyond the rows.
namespace alisio {

/// P = L D Lᵀ with a unit lower triangular L, in the paper's modified column storage.
struct CholeskyFactor : Preconditioner {
  /// Row j holds column j of L below the diagonal.
  SparseMatrix columns;
  Vector inverse_pivots;
  /// The global shift α: what was factorised is the scaled matrix plus α I.
  double shift = 0;
  /// How many pivots rule (17) has replaced.
  Index n_local_shifts = 0;

  void apply(const Vector& r, Vector& z) const override;
  std::size_t n_entries() const override { return columns.n_entries() + inverse_pivots.size(); }
};

/// L has the pattern of A. The shifts are those of drop_tolerance_cholesky.
CholeskyFactor no_fill_cholesky(const SparseMatrix& matrix, std::optional<double> shift = {});

/// Munksgaard's factorisation: an entry is dropped if |a_ij| ≤ τ √|a_ii a_jj| when its column is eliminated
/// (16), and a pivot that is small against its column is replaced (17). Unless `shift` fixes it, α in
/// A + α diag A starts from zero and grows for as long as more than one pivot needs replacing.
CholeskyFactor drop_tolerance_cholesky(const SparseMatrix& matrix, double drop_tolerance,
                                       std::optional<double> shift = {});

/// Lin and Moré's factorisation: a column keeps its largest entries, p more than that column of A has.
CholeskyFactor limited_memory_cholesky(const SparseMatrix& matrix, int extra_fill);

/// The most that such a factor can take: all of it is reserved before the factorisation starts.
struct FactorSize {
  std::size_t entries, bytes;
};
FactorSize limited_memory_size(const SparseMatrix& matrix, int extra_fill);

} // namespace alisio
