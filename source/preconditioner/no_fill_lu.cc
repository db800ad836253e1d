#include <alisio/preconditioner/no_fill_lu.h>

#include <alisio/base/error.h>

namespace alisio {

NoFillLu::NoFillLu(SparseMatrix matrix) : factors_(std::move(matrix)), diagonal_(factors_.n_rows()) {
  SparseMatrix& a = factors_;
  std::vector<std::size_t> place_in_row(a.n_rows(), SparseMatrix::absent);
  for (Index i = 0; i < a.n_rows(); ++i) {
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      place_in_row[a.columns[k]] = k;
    for (std::size_t k = a.begin(i); k < a.end(i) && a.columns[k] < i; ++k) {
      const Index j = a.columns[k];
      const double multiplier = a.values[k] *= a.values[diagonal_[j]];
      for (std::size_t m = diagonal_[j] + 1; m < a.end(j); ++m)
        if (const std::size_t place = place_in_row[a.columns[m]]; place != SparseMatrix::absent)
          a.values[place] -= multiplier * a.values[m];
    }
    diagonal_[i] = place_in_row[i];
    if (diagonal_[i] == SparseMatrix::absent || !std::isnormal(a.values[diagonal_[i]]))
      throw NumericalError("'ilu no fill' met a zero pivot, as it does when a diagonal entry is missing. Use "
                           "'Preconditioner = frontal ilu' or 'Method = direct', which exchange rows.");
    a.values[diagonal_[i]] = 1 / a.values[diagonal_[i]];
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      place_in_row[a.columns[k]] = SparseMatrix::absent;
  }
}

void NoFillLu::apply(const Vector& r, Vector& z) const {
  const SparseMatrix& a = factors_;
  for (Index i = 0; i < a.n_rows(); ++i) {
    double sum = r[i];
    for (std::size_t k = a.begin(i); k < diagonal_[i]; ++k)
      sum -= a.values[k] * z[a.columns[k]];
    z[i] = sum;
  }
  for (Index i = a.n_rows() - 1; i >= 0; --i) {
    double sum = z[i];
    for (std::size_t k = a.end(i) - 1; k > diagonal_[i]; --k)
      sum -= a.values[k] * z[a.columns[k]];
    z[i] = sum * a.values[diagonal_[i]];
  }
}

} // namespace alisio
