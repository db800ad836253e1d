#include <alisio/sparse/matrix_product.h>

#include <algorithm>

namespace alisio {

SparseMatrix product(const SparseMatrix& a, const SparseMatrix& b) {
  SparseMatrix result;
  result.n_columns = b.n_columns;
  Vector sums(b.n_columns);
  std::vector<Index> last_row(b.n_columns, -1), columns;
  for (Index i = 0; i < a.n_rows(); ++i) {
    columns.clear();
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      for (std::size_t l = b.begin(a.columns[k]); l < b.end(a.columns[k]); ++l) {
        const Index j = b.columns[l];
        if (last_row[j] != i) {
          last_row[j] = i;
          sums[j] = 0;
          columns.push_back(j);
        }
        sums[j] += a.values[k] * b.values[l];
      }
    std::sort(columns.begin(), columns.end());
    for (const Index j : columns)
      result.append(j, sums[j]);
    result.finish_row();
  }
  return result;
}

} // namespace alisio
