#pragma once

#include <alisio/base/types.h>

#include <cstddef>

namespace alisio {

struct MatrixEntry {
  Index row, column;
  double value;
};

/// Compressed sparse rows, with the columns of each row in increasing order. A symmetric matrix holds both
/// of its triangles.
struct SparseMatrix {
  Index n_columns = 0;
  std::vector<std::size_t> row_start = {0};
  std::vector<Index> columns;
  Vector values;

  /// From entries in any order; those in the same place are added.
  static SparseMatrix from_entries(Index n_rows, Index n_columns, const std::vector<MatrixEntry>& entries);

  Index n_rows() const { return count(row_start) - 1; }
  std::size_t n_entries() const { return columns.size(); }
  /// Row i occupies [begin(i), end(i)) of `columns` and `values`.
  std::size_t begin(Index i) const { return row_start[i]; }
  std::size_t end(Index i) const { return row_start[i + 1]; }

  /// A matrix is built by appending each row's entries from left to right, and then finishing the row.
  void append(Index column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void finish_row() { row_start.push_back(columns.size()); }

  /// The position of an entry in `values`, or `absent`.
  std::size_t find(Index i, Index j) const;
  static constexpr std::size_t absent = ~std::size_t{0};
  /// Zero where there is no entry.
  double operator()(Index i, Index j) const;

  double row_times(Index i, const double* x) const {
    double sum = 0;
    for (std::size_t k = begin(i); k < end(i); ++k)
      sum += values[k] * x[columns[k]];
    return sum;
  }
  /// y = A x in the first n_rows() entries of y, which grows if it is shorter.
  void multiply(const Vector& x, Vector& y) const;

  Vector diagonal() const;
  SparseMatrix transposed() const;

  /// The square matrix of the given rows and columns, in the given order: entry (i, j) of the result is
  /// entry (indices[i], indices[j]). With all indices this is a symmetric permutation.
  SparseMatrix submatrix(const std::vector<Index>& indices) const;
  /// The columns below n_rows(): a rank's own block of a distributed matrix.
  SparseMatrix square_block() const;

  /// Adds factor × other, which has the same pattern.
  void add(double factor, const SparseMatrix& other);
};

/// The place of each of n indices in `order`, or -1 for those that it leaves out.
std::vector<Index> positions_in(const std::vector<Index>& order, Index n);

} // namespace alisio
