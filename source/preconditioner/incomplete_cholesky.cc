#include <alisio/preconditioner/incomplete_cholesky.h>

#include <alisio/base/error.h>

#include <algorithm>
#include <utility>

namespace alisio {
namespace {
constexpr double smallest_shift = 1e-3;

/// The left-looking factorisation of S A S + α I, for a diagonal scaling S. What a column keeps, and what
/// becomes of a bad pivot, is left to the caller.
class Elimination {
public:
  /// The current column below the diagonal, with all earlier columns eliminated from it.
  struct Column {
    Index j = 0;
    /// The first `n_rows` count. The first `n_original` of them are those of A, in increasing order.
    std::vector<Index> rows;
    Index n_rows = 0, n_original = 0;
    /// By row.
    Vector values;
    /// The whole diagonal: pivots up to j, and beyond it what the entries kept so far have left.
    Vector diagonal;
  };

  Elimination(const SparseMatrix& matrix, Vector scaling, std::size_t room)
      : matrix_(matrix), n_(matrix.n_rows()), scaling_(std::move(scaling)),
        scaled_diagonal_(matrix.diagonal()), links_(n_), first_waiting_(n_), seen_in_(n_) {
    for (Index i = 0; i < n_; ++i) {
      if (!(scaled_diagonal_[i] > 0) || !std::isnormal(scaling_[i]))
        throw NumericalError("Incomplete Cholesky needs a positive definite matrix of finite numbers, but "
                             "this one has the diagonal entry {}. Use 'Method = direct'.",
                             scaled_diagonal_[i]);
      scaled_diagonal_[i] *= scaling_[i] * scaling_[i];
    }
    column_.rows.resize(n_ + 1);
    column_.values.resize(n_);
    l_.n_columns = n_;
    l_.row_start.reserve(n_ + 1);
    l_.columns.reserve(room);
    l_.values.reserve(room);
  }

  /// `select(column)` moves the rows to keep to the front, sets n_rows, and may change the pivot. The attempt
  /// fails if it returns false, or with `needs_positive_diagonal` as soon as a later pivot is bound to fail.
  template <typename Select>
  bool attempt(double shift, bool needs_positive_diagonal, const Select& select) {
    if (!(shift < 1e12))
      throw NumericalError("Incomplete Cholesky breaks down with every shift: the matrix holds numbers that "
                           "are not finite, or is far from positive definite. Use 'Method = direct'.");
    shift_ = shift;
    l_.row_start.resize(1);
    l_.columns.clear();
    l_.values.clear();
    std::fill(first_waiting_.begin(), first_waiting_.end(), none);
    std::fill(seen_in_.begin(), seen_in_.end(), none);
    std::fill(column_.values.begin(), column_.values.end(), 0.0);
    column_.diagonal = scaled_diagonal_;
    for (double& entry : column_.diagonal)
      entry += shift;

    for (Index j = 0; j < n_; ++j) {
      load_column(j);
      eliminate_earlier_columns(j);
      const Index n_touched = column_.n_rows;
      if (!select(column_) || (!store_column(j) && needs_positive_diagonal))
        return false;
      for (Index k = 0; k < n_touched; ++k)
        column_.values[column_.rows[k]] = 0;
    }
    return true;
  }

  /// After a successful attempt: the factor of the matrix as it was before the scaling.
  CholeskyFactor finish() {
    CholeskyFactor factor;
    factor.shift = shift_;
    factor.inverse_pivots.resize(n_);
    for (Index j = 0; j < n_; ++j) {
      factor.inverse_pivots[j] = scaling_[j] * scaling_[j] / column_.diagonal[j];
      for (std::size_t k = l_.begin(j); k < l_.end(j); ++k)
        l_.values[k] *= scaling_[j] / scaling_[l_.columns[k]];
    }
    factor.columns = std::move(l_);
    return factor;
  }

private:
  static constexpr Index none = -1;

  void load_column(Index j) {
    Index n_rows = 0;
    for (std::size_t k = matrix_.begin(j); k < matrix_.end(j); ++k)
      if (const Index i = matrix_.columns[k]; i > j && i < n_) {
        column_.values[i] = scaling_[i] * scaling_[j] * matrix_.values[k];
        column_.rows[n_rows++] = i;
        seen_in_[i] = j;
      }
    column_.j = j;
    column_.n_rows = column_.n_original = n_rows;
  }

  /// a_ij −= l_ik d_k l_jk for each column k that has an entry in row j.
  void eliminate_earlier_columns(Index j) {
    Index *rows = column_.rows.data(), *seen_in = seen_in_.data(), n_rows = column_.n_rows;
    double* values = column_.values.data();
    const Index* l_rows = l_.columns.data();
    const double* l_values = l_.values.data();
    for (Index k = first_waiting_[j], next = none; k != none; k = next) {
      next = links_[k].next;
      const std::size_t place = links_[k].place, end = l_.end(k);
      const double factor = l_values[place] * column_.diagonal[k];
      for (std::size_t m = place + 1; m < end; ++m) {
        const Index i = l_rows[m];
        values[i] -= factor * l_values[m];
        rows[n_rows] = i; // kept only if new; a branch here could not be predicted
        n_rows += seen_in[i] != j;
        seen_in[i] = j;
      }
      wait_at(k, place + 1);
    }
    column_.n_rows = n_rows;
  }

  /// Returns whether the later diagonal entries that it changed are still positive.
  bool store_column(Index j) {
    std::sort(column_.rows.begin(), column_.rows.begin() + column_.n_rows);
    const double inverse_pivot = 1 / column_.diagonal[j];
    bool positive = true;
    for (Index k = 0; k < column_.n_rows; ++k) {
      const Index i = column_.rows[k];
      const double entry = column_.values[i] * inverse_pivot;
      l_.append(i, entry);
      column_.diagonal[i] -= entry * column_.values[i];
      positive &= column_.diagonal[i] > 0;
    }
    l_.finish_row();
    wait_at(j, l_.begin(j));
    return positive;
  }

  /// Puts column k on the list of the row of its next unused entry.
  void wait_at(Index k, std::size_t place) {
    if (place < l_.end(k))
      links_[k] = {place, std::exchange(first_waiting_[l_.columns[place]], k)};
  }

  struct Link {
    std::size_t place;
    Index next;
  };

  const SparseMatrix& matrix_;
  Index n_;
  Vector scaling_, scaled_diagonal_;
  double shift_ = 0;
  SparseMatrix l_;
  Column column_;
  std::vector<Link> links_;
  std::vector<Index> first_waiting_, seen_in_;
};

using Column = Elimination::Column;

/// Rule (17) with u = 0.01. Returns whether it has replaced the pivot.
bool shift_locally(Column& column, bool is_exact) {
  double& pivot = column.diagonal[column.j];
  double sum = 0;
  for (Index k = 0; k < column.n_rows; ++k)
    sum += std::abs(column.values[column.rows[k]]);
  // Until something is dropped this is Cholesky's own factorisation, which is stable with any positive pivot.
  constexpr double u = 0.01, rounding_error = 1e-14;
  if (pivot > rounding_error && (is_exact || pivot > u * sum))
    return false;
  pivot = sum > rounding_error ? sum : 1;
  return true;
}

/// Factorises the matrix, scaled to a unit diagonal, with local and global shifts.
template <typename Drop>
CholeskyFactor factorise_with_shifts(const SparseMatrix& matrix, std::optional<double> fixed_shift,
                                     std::size_t room, const Drop& drop) {
  Vector scaling = matrix.diagonal();
  for (double& entry : scaling)
    entry = 1 / std::sqrt(entry);
  Elimination elimination(matrix, std::move(scaling), room);
  for (double shift = fixed_shift.value_or(0);; shift = std::max(4 * shift, smallest_shift)) {
    Index n_local_shifts = 0;
    bool is_exact = true;
    const auto select = [&](Column& column) {
      const Index n_before = column.n_rows;
      drop(column);
      n_local_shifts += shift_locally(column, is_exact);
      is_exact &= column.n_rows == n_before;
      // One bad pivot may be an accident, or the null vector of a semidefinite matrix. More spoil the factor.
      return fixed_shift || n_local_shifts <= 1;
    };
    if (elimination.attempt(shift, false, select)) {
      CholeskyFactor factor = elimination.finish();
      factor.n_local_shifts = n_local_shifts;
      return factor;
    }
  }
}
} // namespace

void CholeskyFactor::apply(const Vector& r, Vector& z) const {
  const Index n = columns.n_rows();
  const std::size_t* start = columns.row_start.data();
  const Index* rows = columns.columns.data();
  const double* l = columns.values.data();
  double* y = z.data();
  std::copy_n(r.data(), n, y);
  for (Index j = 0; j < n; ++j) {
    const double known = y[j];
    for (std::size_t k = start[j]; k < start[j + 1]; ++k)
      y[rows[k]] -= l[k] * known;
    y[j] = known * inverse_pivots[j];
  }
  for (Index j = n - 1; j >= 0; --j) {
    // From the far end, so that the entries of y that were computed last are needed last.
    double sum = y[j];
    for (std::size_t k = start[j + 1]; k-- > start[j];)
      sum -= l[k] * y[rows[k]];
    y[j] = sum;
  }
}

CholeskyFactor no_fill_cholesky(const SparseMatrix& matrix, std::optional<double> shift) {
  return factorise_with_shifts(matrix, shift, matrix.n_entries() / 2,
                               [](Column& column) { column.n_rows = column.n_original; });
}

CholeskyFactor drop_tolerance_cholesky(const SparseMatrix& matrix, double drop_tolerance,
                                       std::optional<double> shift) {
  return factorise_with_shifts(matrix, shift, matrix.n_entries(), [drop_tolerance](Column& column) {
    const double bound = drop_tolerance * drop_tolerance * std::abs(column.diagonal[column.j]);
    Index n_kept = 0;
    for (Index k = 0; k < column.n_rows; ++k) {
      const Index i = column.rows[k];
      std::swap(column.rows[k], column.rows[n_kept]);
      n_kept += column.values[i] * column.values[i] > bound * std::abs(column.diagonal[i]);
    }
    column.n_rows = n_kept;
  });
}

FactorSize limited_memory_size(const SparseMatrix& matrix, int extra_fill) {
  const Index n = matrix.n_rows();
  std::size_t below = 0;
  for (Index j = 0; j < n; ++j) {
    const auto first = matrix.columns.begin() + matrix.begin(j),
               last = matrix.columns.begin() + matrix.end(j);
    const std::size_t original = std::lower_bound(first, last, n) - std::upper_bound(first, last, j);
    below += std::min<std::size_t>(original + extra_fill, n - 1 - j);
  }
  return {below + n, below * (sizeof(double) + sizeof(Index)) + n * (sizeof(double) + sizeof(std::size_t))};
}

CholeskyFactor limited_memory_cholesky(const SparseMatrix& matrix, int extra_fill) {
  const Index n = matrix.n_rows();
  Vector scaling(n);
  for (Index i = 0; i < n; ++i) {
    const double diagonal = matrix(i, i); // divides the entries, so that their squares stay in range
    double squares = 0;
    for (std::size_t k = matrix.begin(i); k < matrix.end(i) && matrix.columns[k] < n; ++k)
      squares += (matrix.values[k] / diagonal) * (matrix.values[k] / diagonal);
    scaling[i] = 1 / std::sqrt(diagonal * std::sqrt(squares));
  }
  Elimination elimination(matrix, std::move(scaling), limited_memory_size(matrix, extra_fill).entries - n);

  const auto keep_largest = [extra_fill](Column& column) {
    if (column.n_rows - column.n_original > extra_fill) {
      const auto first = column.rows.begin();
      std::nth_element(
          first, first + column.n_original + extra_fill, first + column.n_rows,
          [&](Index i, Index k) { return std::abs(column.values[i]) > std::abs(column.values[k]); });
      column.n_rows = column.n_original + extra_fill;
    }
    return true;
  };
  double shift = 0, floor = smallest_shift;
  for (int n_reductions = 0;;)
    if (!elimination.attempt(shift, true, keep_largest))
      shift = std::max(2 * shift, floor);
    else if (shift == floor && n_reductions++ < 2)
      shift = floor /= 512; // the smallest shift was enough, so a much smaller one may be too
    else
      return elimination.finish();
}

} // namespace alisio
