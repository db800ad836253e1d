#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

DistributedMatrix DistributedMatrix::serial(SparseMatrix matrix) {
  auto layout = std::make_shared<const Layout>(matrix.n_rows());
  return {std::move(matrix), std::move(layout)};
}

void DistributedMatrix::multiply(Vector& x, Vector& y) const {
  layout->update_ghosts(x);
  rows.multiply(x, y);
}

double DistributedMatrix::residual(const Vector& b, Vector& x, Vector& r) const {
  multiply(x, r);
  for (Index i = 0; i < rows.n_rows(); ++i)
    r[i] = b[i] - r[i];
  return layout->norm(r);
}

SparseMatrix DistributedMatrix::eliminate(const std::vector<bool>& fixed) {
  SparseMatrix kept, removed;
  kept.n_columns = removed.n_columns = rows.n_columns;
  kept.columns.reserve(rows.n_entries());
  kept.values.reserve(rows.n_entries());
  for (Index i = 0; i < rows.n_rows(); ++i) {
    if (fixed[i])
      kept.append(i, rows(i, i) != 0 ? std::abs(rows(i, i)) : 1);
    else
      for (std::size_t k = rows.begin(i); k < rows.end(i); ++k)
        (fixed[rows.columns[k]] ? removed : kept).append(rows.columns[k], rows.values[k]);
    kept.finish_row();
    removed.finish_row();
  }
  rows = std::move(kept);
  return removed;
}

void DistributedMatrix::fix_values(const std::vector<bool>& fixed, const Vector& values, Vector& b) {
  const SparseMatrix removed = eliminate(fixed);
  for (Index i = 0; i < rows.n_rows(); ++i)
    b[i] = fixed[i] ? rows(i, i) * values[i] : b[i] - removed.row_times(i, values.data());
}

} // namespace alisio
