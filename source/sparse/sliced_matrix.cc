#include <alisio/sparse/sliced_matrix.h>

#include <algorithm>

namespace alisio {
namespace {
/// Where each slice starts, counted in steps of one entry from each of its rows.
std::vector<std::size_t> slice_starts(const SparseMatrix& matrix) {
  std::vector<std::size_t> start = {0};
  for (Index row = 0; row < matrix.n_rows(); row += slice_height) {
    std::size_t width = 0;
    for (Index i = row; i < std::min(row + slice_height, matrix.n_rows()); ++i)
      width = std::max(width, matrix.end(i) - matrix.begin(i));
    start.push_back(start.back() + width);
  }
  return start;
}

/// Calls place(step, lane, column, k) for each entry k, and with `absent` and a nearby column for padding.
template <typename Place>
void distribute(const SparseMatrix& matrix, const std::vector<std::size_t>& start, const Place& place) {
  for (Index i = 0; i < matrix.n_rows(); ++i) {
    std::size_t k = matrix.begin(i);
    for (std::size_t step = start[i / slice_height]; step < start[i / slice_height + 1]; ++step, ++k)
      if (k < matrix.end(i))
        place(step, i % slice_height, matrix.columns[k], k);
      else
        place(step, i % slice_height, std::min(i, matrix.n_columns - 1), SparseMatrix::absent);
  }
}
} // namespace

SlicedMatrix::SlicedMatrix(const SparseMatrix& matrix) : start_(slice_starts(matrix)), steps_(start_.back()) {
  distribute(matrix, start_, [&](std::size_t step, int lane, Index column, std::size_t k) {
    steps_[step].columns[lane] = column;
    if (k != SparseMatrix::absent)
      steps_[step].values[lane] = static_cast<float>(matrix.values[k]);
  });
}

SlicedMatrixPair::SlicedMatrixPair(const SparseMatrix& first, const SparseMatrix& second)
    : start_(slice_starts(first)), steps_(start_.back()) {
  distribute(first, start_, [&](std::size_t step, int lane, Index column, std::size_t k) {
    steps_[step].places[lane] = 2U * column;
    if (k != SparseMatrix::absent) {
      steps_[step].values[2 * lane] = first.values[k];
      steps_[step].values[2 * lane + 1] = second.values[k];
    }
  });
}

} // namespace alisio
