#pragma once

#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// With the names and the usual values of Sandoval's thesis.
struct SspaiSettings {
  /// M_low-up takes the columns one after the other. SSPAI cuts them into blocks, and takes the even blocks
  /// and then the odd ones on all threads.
  enum class Variant { sspai, low_up } variant = Variant::sspai;
  /// ε: a column is finished when ‖A m − e‖ is this small,
  double column_residual = 0.3;
  /// n_k: or when it has this many entries.
  int column_entries = 30;
  /// s: the candidates that one search shortlists.
  int candidates = 10;
  /// t: how many of its entries above the diagonal, which earlier columns have chosen, a column keeps.
  int upper_entries = 15;
};

struct SymmetricInverse {
  /// M ≈ A⁻¹, symmetric and positive definite.
  SparseMatrix matrix;
  /// ‖A M − I‖_F, with both scaled as for a unit diagonal of A.
  double frobenius_residual = 0;
  /// What was added to the diagonal of the scaled M to make it safely positive definite.
  double shift = 0;
};

/// Minimises ‖A M − I‖_F column by column, for a symmetric positive definite matrix. The work grows linearly
/// with the rows, and the result does not depend on the threads. Columns beyond the rows are ignored.
SymmetricInverse symmetric_approximate_inverse(const SparseMatrix& matrix,
                                               const SspaiSettings& settings = {});

} // namespace alisio
