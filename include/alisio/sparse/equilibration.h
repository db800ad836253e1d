#pragma once

#include <alisio/sparse/element_matrices.h>

namespace alisio {

/// The values of the key `Equilibration`.
enum class Equilibration { none, infinity_norm, two_norm };

/// The diagonals of R and C in Ã = R A C: R makes the norm of each row one, and C then that of each column of
/// R A. A row or column of zeros keeps the factor one.
struct Scaling {
  Vector rows, columns;
  /// The largest magnitude in each column of Ã.
  Vector column_sizes;
};

/// These throw a NumericalError for an entry that is not finite.
Scaling equilibrate(const SparseMatrix& matrix, Equilibration norm);
Scaling equilibrate(const ElementMatrices& matrices, Equilibration norm);

} // namespace alisio
