#include <alisio/sparse/sparse_matrix.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace alisio {
namespace {
using Row = std::vector<std::pair<Index, double>>;

void append_sorted(Row::iterator first, Row::iterator last, SparseMatrix& matrix) {
  std::sort(first, last);
  for (auto entry = first; entry != last; ++entry)
    if (entry != first && entry->first == matrix.columns.back())
      matrix.values.back() += entry->second;
    else
      matrix.append(entry->first, entry->second);
  matrix.finish_row();
}
} // namespace

SparseMatrix SparseMatrix::from_entries(Index n_rows, Index n_columns,
                                        const std::vector<MatrixEntry>& entries) {
  std::vector<std::size_t> start(n_rows + 2, 0);
  for (const MatrixEntry& entry : entries) {
    if (entry.row < 0 || entry.row >= n_rows || entry.column < 0 || entry.column >= n_columns)
      throw std::out_of_range("An entry lies outside its matrix");
    ++start[entry.row + 2];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  Row by_row(entries.size());
  for (const MatrixEntry& entry : entries)
    by_row[start[entry.row + 1]++] = {entry.column, entry.value};

  SparseMatrix matrix;
  matrix.n_columns = n_columns;
  for (Index i = 0; i < n_rows; ++i)
    append_sorted(by_row.begin() + start[i], by_row.begin() + start[i + 1], matrix);
  return matrix;
}

std::size_t SparseMatrix::find(Index i, Index j) const {
  const auto last = columns.begin() + end(i);
  const auto place = std::lower_bound(columns.begin() + begin(i), last, j);
  return place != last && *place == j ? place - columns.begin() : absent;
}

double SparseMatrix::operator()(Index i, Index j) const {
  const std::size_t k = find(i, j);
  return k == absent ? 0 : values[k];
}

void SparseMatrix::multiply(const Vector& x, Vector& y) const {
  const Index n = n_rows();
  if (count(y) < n)
    y.resize(n);
  for (Index i = 0; i < n; ++i)
    y[i] = row_times(i, x.data());
}

Vector SparseMatrix::diagonal() const {
  Vector result(n_rows());
  for (Index i = 0; i < n_rows(); ++i)
    result[i] = (*this)(i, i);
  return result;
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result{n_rows(), std::vector<std::size_t>(n_columns + 2, 0), columns, values};
  for (const Index j : columns)
    ++result.row_start[j + 2];
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  for (Index i = 0; i < n_rows(); ++i)
    for (std::size_t k = begin(i); k < end(i); ++k) {
      const std::size_t place = result.row_start[columns[k] + 1]++;
      result.columns[place] = i;
      result.values[place] = values[k];
    }
  result.row_start.pop_back();
  return result;
}

SparseMatrix SparseMatrix::submatrix(const std::vector<Index>& indices) const {
  const std::vector<Index> position = positions_in(indices, std::max(n_columns, n_rows()));
  SparseMatrix result;
  result.n_columns = count(indices);
  Row row;
  for (const Index i : indices) {
    row.clear();
    for (std::size_t k = begin(i); k < end(i); ++k)
      if (position[columns[k]] >= 0)
        row.emplace_back(position[columns[k]], values[k]);
    append_sorted(row.begin(), row.end(), result);
  }
  return result;
}

SparseMatrix SparseMatrix::square_block() const {
  if (n_columns == n_rows())
    return *this;
  std::vector<Index> owned(n_rows());
  std::iota(owned.begin(), owned.end(), 0);
  return submatrix(owned);
}

void SparseMatrix::add(double factor, const SparseMatrix& other) {
  if (row_start != other.row_start || columns != other.columns)
    throw std::logic_error("Matrices with different patterns cannot be added");
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] += factor * other.values[k];
}

std::vector<Index> positions_in(const std::vector<Index>& order, Index n) {
  std::vector<Index> position(n, -1);
  for (Index k = 0; k < count(order); ++k)
    position[order[k]] = k;
  return position;
}

} // namespace alisio
