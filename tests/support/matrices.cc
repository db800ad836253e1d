#include "support/matrices.h"

#include <alisio/sparse/ordering.h>

#include <algorithm>
#include <random>

namespace alisio::test {

SparseMatrix grid_matrix(Index nx, Index ny, Index nz, double drift) {
  const Index n = nx * ny * nz, sizes[] = {nx, ny, nz}, strides[] = {1, nx, nx * ny};
  std::vector<MatrixEntry> entries;
  for (Index i = 0; i < n; ++i) {
    entries.push_back({i, i, 6 + drift});
    for (int axis = 0; axis < 3; ++axis)
      if (i / strides[axis] % sizes[axis] > 0) {
        entries.push_back({i, i - strides[axis], -1 - (axis == 0 ? drift : 0)});
        entries.push_back({i - strides[axis], i, -1});
      }
  }
  return SparseMatrix::from_entries(n, n, entries);
}

SparseMatrix random_positive_definite(Index n, double couplings, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Vector scale(n);
  std::vector<MatrixEntry> entries;
  for (Index i = 0; i < n; ++i) {
    scale[i] = std::pow(10, uniform(random));
    entries.push_back({i, i, 0.05 * scale[i] * scale[i]});
  }
  for (int row_of_b = 0; row_of_b < couplings * n; ++row_of_b) {
    std::pair<Index, double> row[3];
    for (auto& [column, value] : row) {
      column = static_cast<Index>(random() % n);
      value = uniform(random) * scale[column];
    }
    for (const auto& [i, a] : row)
      for (const auto& [j, b] : row)
        entries.push_back({i, j, a * b});
  }
  return SparseMatrix::from_entries(n, n, entries);
}

Vector random_vector(Index n, unsigned seed) {
  std::mt19937 random(seed);
  Vector values(n);
  for (double& value : values)
    value = std::uniform_real_distribution<double>(-1, 1)(random);
  return values;
}

std::vector<Index> random_order(Index n, unsigned seed) {
  std::vector<Index> order = natural_ordering(n);
  std::shuffle(order.begin(), order.end(), std::mt19937(seed));
  return order;
}

SparseMatrix dense_matrix(const std::vector<Vector>& rows) {
  SparseMatrix matrix;
  matrix.n_columns = count(rows.at(0));
  for (const Vector& row : rows) {
    for (Index j = 0; j < count(row); ++j)
      if (row[j] != 0)
        matrix.append(j, row[j]);
    matrix.finish_row();
  }
  return matrix;
}

double relative_residual(const SparseMatrix& matrix, const Vector& b, const Vector& x) {
  double squares = 0, reference = 0;
  for (Index i = 0; i < matrix.n_rows(); ++i) {
    squares += std::pow(b[i] - matrix.row_times(i, x.data()), 2);
    reference += b[i] * b[i];
  }
  return std::sqrt(squares / reference);
}

} // namespace alisio::test
