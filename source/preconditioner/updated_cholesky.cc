#include <alisio/preconditioner/updated_cholesky.h>

namespace alisio {

CholeskyFactor updated_cholesky(const CholeskyFactor& factor_of_m, const SparseMatrix& n, double epsilon,
                                CholeskyUpdate update) {
  CholeskyFactor factor = factor_of_m;
  SparseMatrix& columns = factor.columns;
  const double below_diagonal = update == CholeskyUpdate::whole ? epsilon : 0;
  Vector column_of_n(n.n_columns);
  for (Index j = 0; j < columns.n_rows(); ++j) {
    for (std::size_t k = n.begin(j); k < n.end(j); ++k)
      column_of_n[n.columns[k]] = n.values[k];
    const double pivot = 1 / factor.inverse_pivots[j];
    const double inverse = factor.inverse_pivots[j] = 1 / (pivot + epsilon * column_of_n[j]);
    for (std::size_t k = columns.begin(j); k < columns.end(j); ++k)
      columns.values[k] =
          (pivot * columns.values[k] + below_diagonal * column_of_n[columns.columns[k]]) * inverse;
    for (std::size_t k = n.begin(j); k < n.end(j); ++k)
      column_of_n[n.columns[k]] = 0;
  }
  return factor;
}

} // namespace alisio
