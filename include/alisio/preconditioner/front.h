#pragma once

#include <alisio/base/huge_pages.h>
#include <alisio/base/types.h>

#include <functional>

namespace alisio {

/// A dense matrix, stored column by column, with the unknowns that its rows and columns stand for.
struct DenseBlock {
  const std::vector<Index>& rows;
  const std::vector<Index>& columns;
  const double* values;
  /// From one column to the next.
  std::size_t stride;

  const double* column(Index j) const { return values + j * stride; }
};

/// A frontal matrix: the rows and columns of a sparse matrix that have been met and not yet eliminated.
///
/// Pivots are moved to the bottom right corner and taken from the last row and column backwards, so that
/// eliminating them only shortens the front. Above a pivot stands its column of L, and to its left its row
/// of U.
class Front {
public:
  /// For each unknown, the step of the assembly after which its row and column are fully summed.
  using Schedule = std::vector<Index>;
  /// Is shown the front, of which the given number of last rows and columns are pivots, before they leave.
  using Receiver = std::function<void(const DenseBlock&, Index)>;

  /// A pivot has at least `threshold` times the largest magnitude in its column. A column that has shrunk to
  /// the rounding errors of its size in `column_sizes` gives none.
  Front(double threshold, const Vector& column_sizes);

  DenseBlock block() const { return {rows_, columns_, values_.data(), stride_}; }
  Index size() const { return std::max(count(rows_), count(columns_)); }
  Index capacity() const { return capacity_; }
  /// The size that the front would have with this block added.
  Index size_with(const DenseBlock& addition) const;

  /// Makes room for so many rows and columns.
  void reserve(Index capacity);
  /// There must be room for it.
  void add(const DenseBlock& addition);
  void clear();

  /// Eliminates unknowns that are fully summed after `step`, and returns how many. That is none only if the
  /// threshold allows none.
  Index eliminate(const Schedule& schedule, Index step, const Receiver& receive);

private:
  double* column(Index j) { return values_.data() + j * stride_; }
  Index open_rows() const { return count(rows_) - n_pivots_; }
  Index open_columns() const { return count(columns_) - n_pivots_; }

  void swap_rows(Index a, Index b);
  void swap_columns(Index a, Index b);
  Index line_up_candidates(const Schedule& schedule);
  void factor_columns(Index begin, Index window);
  Index pivot_row_of(Index j);
  void try_pivot(Index j, Index window_begin);
  void update(Index first_pivot, Index begin, Index end);
  void shrink(Index n_rows, Index n_columns);

  double threshold_;
  const Vector& column_sizes_;
  std::vector<Index> rows_, columns_;
  /// Of each unknown in the front, or -1.
  std::vector<Index> row_place_, column_place_;
  /// Whether an unknown's column has ever failed the threshold test.
  std::vector<bool> has_failed_;
  /// Zero outside the rows and columns in use.
  StreamedVector<double> values_;
  Index capacity_ = 0;
  std::size_t stride_ = 0;

  // During an elimination:
  Index first_summed_row_ = 0, first_summed_column_ = 0, n_pivots_ = 0;
  /// Exchanges of rows that the columns which are not fully summed have yet to make.
  std::vector<std::pair<Index, Index>> pending_swaps_;
};

} // namespace alisio
