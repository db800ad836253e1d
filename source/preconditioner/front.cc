#include <alisio/preconditioner/front.h>

#include <cblas.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace alisio {
namespace {
/// Columns are factorised in wide windows, and those in narrow ones. Only the narrow window receives each
/// pivot's rank-one update at once; all other columns wait for a matrix product.
constexpr Index narrow_window = 8, wide_window = 96;
constexpr double rounding = 16 * std::numeric_limits<double>::epsilon();

void admit(const std::vector<Index>& unknowns, std::vector<Index>& present, std::vector<Index>& place) {
  for (const Index unknown : unknowns)
    if (place[unknown] < 0) {
      place[unknown] = count(present);
      present.push_back(unknown);
    }
}

void dismiss_from(Index first, std::vector<Index>& present, std::vector<Index>& place) {
  for (Index i = first; i < count(present); ++i)
    place[present[i]] = -1;
  present.resize(first);
}

void exchange(Index a, Index b, std::vector<Index>& present, std::vector<Index>& place) {
  std::swap(present[a], present[b]);
  place[present[a]] = a;
  place[present[b]] = b;
}

/// Brings the fully summed unknowns to the end by as few swaps as can be, and returns where they start.
template <typename Swap>
Index gather_summed(const std::vector<Index>& present, const Front::Schedule& schedule, Index step,
                    const Swap& swap) {
  const auto is_summed = [&](Index unknown) { return schedule[unknown] <= step; };
  const Index first =
      count(present) - static_cast<Index>(std::count_if(present.begin(), present.end(), is_summed));
  for (Index from = 0, to = first; from < first; ++from)
    if (is_summed(present[from])) {
      while (is_summed(present[to]))
        ++to;
      swap(from, to);
    }
  return first;
}
} // namespace

Front::Front(double threshold, const Vector& column_sizes)
    : threshold_(threshold), column_sizes_(column_sizes), row_place_(column_sizes.size(), -1),
      column_place_(column_sizes.size(), -1), has_failed_(column_sizes.size(), false) {}

Index Front::size_with(const DenseBlock& addition) const {
  Index n_rows = count(rows_), n_columns = count(columns_);
  for (const Index unknown : addition.rows)
    n_rows += row_place_[unknown] < 0 ? 1 : 0;
  for (const Index unknown : addition.columns)
    n_columns += column_place_[unknown] < 0 ? 1 : 0;
  return std::max(n_rows, n_columns);
}

void Front::reserve(Index capacity) {
  if (capacity <= capacity_)
    return;
  // An odd number of cache lines, so that the entries of a row do not compete for the same cache sets.
  const std::size_t stride = 8 * static_cast<std::size_t>((capacity + 7) / 8 | 1);
  StreamedVector<double> values(stride * capacity, 0.0);
  for (Index j = 0; j < count(columns_); ++j)
    std::copy_n(column(j), rows_.size(), &values[j * stride]);
  values_ = std::move(values);
  stride_ = stride;
  capacity_ = capacity;
}

void Front::add(const DenseBlock& addition) {
  admit(addition.rows, rows_, row_place_);
  admit(addition.columns, columns_, column_place_);
  std::vector<Index> places(addition.rows.size());
  std::transform(addition.rows.begin(), addition.rows.end(), places.begin(),
                 [&](Index unknown) { return row_place_[unknown]; });
  for (Index j = 0; j < count(addition.columns); ++j) {
    double* const sum = column(column_place_[addition.columns[j]]);
    const double* value = addition.column(j);
    for (const Index place : places)
      sum[place] += *value++;
  }
}

void Front::clear() {
  shrink(0, 0);
}

Index Front::eliminate(const Schedule& schedule, Index step, const Receiver& receive) {
  first_summed_column_ =
      gather_summed(columns_, schedule, step, [&](Index a, Index b) { swap_columns(a, b); });
  first_summed_row_ = gather_summed(rows_, schedule, step, [&](Index a, Index b) { swap_rows(a, b); });
  // A column that fails may pass once others have been eliminated. But each round reads all that wait, so
  // it has to free a fair share of them to earn another.
  constexpr Index waiting_per_pivot = 16;
  for (bool again = true; again;) {
    const Index first_pivot = n_pivots_, begin = line_up_candidates(schedule);
    factor_columns(begin, wide_window);
    update(first_pivot, first_summed_column_, begin);
    again = (n_pivots_ - first_pivot) * waiting_per_pivot > open_columns() - first_summed_column_;
  }
  for (Index j = 0; j < first_summed_column_; ++j) {
    double* const values = column(j);
    for (const auto& [a, b] : pending_swaps_)
      std::swap(values[a], values[b]);
  }
  pending_swaps_.clear();
  if (n_pivots_ == 0)
    return 0;
  update(0, 0, first_summed_column_);
  receive(block(), n_pivots_);
  shrink(open_rows(), open_columns());
  return std::exchange(n_pivots_, 0);
}

void Front::swap_rows(Index a, Index b) {
  if (a == b)
    return;
  exchange(a, b, rows_, row_place_);
  for (Index j = first_summed_column_; j < count(columns_); ++j)
    std::swap(column(j)[a], column(j)[b]);
  pending_swaps_.emplace_back(a, b);
}

void Front::swap_columns(Index a, Index b) {
  if (a == b)
    return;
  exchange(a, b, columns_, column_place_);
  cblas_dswap(count(rows_), column(a), 1, column(b), 1);
}

/// Moves the open columns that are worth a try next to the pivots, and returns where they start. They come
/// in the order in which they became fully summed, which keeps the factors sparse.
Index Front::line_up_candidates(const Schedule& schedule) {
  std::vector<Index> candidates;
  for (Index j = first_summed_column_; j < open_columns(); ++j)
    if (!has_failed_[columns_[j]] || pivot_row_of(j) >= 0)
      candidates.push_back(columns_[j]);
  std::sort(candidates.begin(), candidates.end(),
            [&](Index a, Index b) { return std::pair(schedule[a], a) < std::pair(schedule[b], b); });
  Index begin = open_columns();
  for (const Index unknown : candidates)
    swap_columns(column_place_[unknown], --begin);
  return begin;
}

/// Tries each open column from `begin` on. Those that fail stay there, with all updates made.
void Front::factor_columns(Index begin, Index window) {
  for (Index untried = begin; untried < open_columns();) {
    const Index window_begin = std::max(untried, open_columns() - window), first_pivot = n_pivots_;
    if (window > narrow_window)
      factor_columns(window_begin, narrow_window);
    else
      for (Index j = open_columns() - 1; j >= window_begin; --j)
        try_pivot(j, window_begin);
    update(first_pivot, begin, window_begin);
    for (Index failed = window_begin; failed < open_columns(); ++failed)
      swap_columns(failed, untried++);
  }
}

/// That of the largest fully summed entry of column j, if it passes the threshold test (3.6); otherwise -1.
Index Front::pivot_row_of(Index j) {
  const Index n_candidates = open_rows() - first_summed_row_;
  if (n_candidates == 0)
    return -1;
  const double* const values = column(j);
  const Index row = first_summed_row_ + cblas_idamax(n_candidates, values + first_summed_row_, 1);
  const double largest = std::abs(values[cblas_idamax(open_rows(), values, 1)]);
  return std::abs(values[row]) >= threshold_ * largest && largest > rounding * column_sizes_[columns_[j]]
             ? row
             : -1;
}

void Front::try_pivot(Index j, Index window_begin) {
  const Index row = pivot_row_of(j);
  if (row < 0) {
    has_failed_[columns_[j]] = true;
    return;
  }
  const double pivot = column(j)[row];
  ++n_pivots_;
  const Index pivot_row = open_rows(), pivot_column = open_columns();
  swap_columns(j, pivot_column);
  swap_rows(row, pivot_row);
  cblas_dscal(pivot_row, 1 / pivot, column(pivot_column), 1);
  for (Index other = window_begin; other < pivot_column; ++other)
    cblas_daxpy(pivot_row, -column(other)[pivot_row], column(pivot_column), 1, column(other), 1);
}

/// Applies the pivots from `first_pivot` on to the columns [begin, end): their rows of U, then the Schur
/// complement (3.4). Since the pivots run backwards, their block of L is an upper triangle.
void Front::update(Index first_pivot, Index begin, Index end) {
  const Index n_pivots = n_pivots_ - first_pivot, stride = static_cast<Index>(stride_);
  if (n_pivots == 0 || begin == end)
    return;
  const double* const lower = column(open_columns());
  double* const upper = column(begin) + open_rows();
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasUnit, n_pivots, end - begin, 1,
              lower + open_rows(), stride, upper, stride);
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, open_rows(), end - begin, n_pivots, -1, lower,
              stride, upper, stride, 1, column(begin), stride);
}

void Front::shrink(Index n_rows, Index n_columns) {
  for (Index j = 0; j < count(columns_); ++j)
    std::fill(column(j) + (j < n_columns ? n_rows : 0), column(j) + rows_.size(), 0.0);
  dismiss_from(n_rows, rows_, row_place_);
  dismiss_from(n_columns, columns_, column_place_);
}

} // namespace alisio
