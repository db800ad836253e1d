#include <alisio/preconditioner/truncated_lu.h>

#include <alisio/base/error.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace alisio {
namespace {
/// Gaussian elimination without fill, row by row.
class Elimination {
public:
  Elimination(const SparseMatrix& matrix, Factorisation kind)
      : matrix_(matrix), kind_(kind), place_in_row_(matrix.n_columns, -1) {
    upper_.row_start.reserve(matrix.row_start.size());
    upper_.columns.reserve(matrix.n_entries());
    upper_.values.reserve(matrix.n_entries());
  }

  /// Adds the next row to U, calls lower(j, L_ij) for its entries of L, and returns 1 / D_i.
  template <typename Lower>
  double next_row(const Lower& lower) {
    const Index i = upper_.n_rows();
    const Index* columns = matrix_.columns.data() + matrix_.begin(i);
    row_.assign(matrix_.values.begin() + matrix_.begin(i), matrix_.values.begin() + matrix_.end(i));
    for (Index k = 0; k < count(row_); ++k)
      place_in_row_[columns[k]] = k;
    const Index diagonal = place_in_row_[i];
    const double left_out = kind_ == Factorisation::lower_triangle ? 0 : eliminate(columns, diagonal);
    double pivot = diagonal < 0 ? 0 : row_[diagonal];
    if (kind_ == Factorisation::modified)
      pivot += std::copysign(left_out, pivot);
    if (!std::isnormal(pivot))
      throw NumericalError("A multigrid smoother met a zero pivot. Use 'Solver/Method = direct', which "
                           "exchanges rows.");

    const double inverse = 1 / pivot;
    for (Index k = 0; k < count(row_); ++k) {
      place_in_row_[columns[k]] = -1;
      if (k < diagonal)
        lower(columns[k], row_[k] * inverse);
      else if (k > diagonal && columns[k] < matrix_.n_rows() && kind_ != Factorisation::lower_triangle)
        upper_.append(columns[k], row_[k] * inverse);
    }
    upper_.finish_row();
    return inverse;
  }

  /// Without its unit diagonal.
  const SparseMatrix& upper() const { return upper_; }

private:
  /// Returns the total size of the fill-ins that have no place in the row.
  double eliminate(const Index* columns, Index n_lower) {
    double left_out = 0;
    for (Index k = 0; k < n_lower; ++k) {
      const double multiplier = row_[k];
      for (std::size_t m = upper_.begin(columns[k]); m < upper_.end(columns[k]); ++m) {
        const double fill = multiplier * upper_.values[m];
        if (const Index place = place_in_row_[upper_.columns[m]]; place >= 0)
          row_[place] -= fill;
        else
          left_out += std::abs(fill);
      }
    }
    return left_out;
  }

  const SparseMatrix& matrix_;
  Factorisation kind_;
  SparseMatrix upper_;
  Vector row_;
  std::vector<Index> place_in_row_;
};
} // namespace

SparseMatrix truncated(const SparseMatrix& matrix, double alpha) {
  SparseMatrix kept;
  kept.n_columns = matrix.n_columns;
  kept.row_start.reserve(matrix.row_start.size());
  kept.columns.reserve(matrix.n_entries());
  kept.values.reserve(matrix.n_entries());
  for (Index i = 0; i < matrix.n_rows(); ++i) {
    double largest = 0;
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      largest = std::max(largest, std::abs(matrix.values[k]));
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      if (matrix.columns[k] == i || std::abs(matrix.values[k]) > alpha * largest)
        kept.append(matrix.columns[k], matrix.values[k]);
    kept.finish_row();
  }
  return kept;
}

/// Takes a substitution's updates in order, and sorts each run of them by the length of the chain that leads
/// to each.
class SmoothingFactors::Scheduler {
public:
  Scheduler(Index n_rows, std::vector<Update>& list) : list_(list), ready_(n_rows, 0) {}

  void add(const Update& update) {
    const int depth = std::max(ready_[update.row], ready_[update.column]);
    ready_[update.row] = depth + 1;
    ++start_[depth + 1];
    run_[n_waiting_++] = {update, depth};
    if (n_waiting_ == run_length)
      end_run();
  }

  void end_run() {
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    const std::size_t offset = list_.size();
    list_.resize(offset + n_waiting_);
    for (int k = 0; k < n_waiting_; ++k) {
      const auto& [update, depth] = run_[k];
      list_[offset + start_[depth]++] = update;
      ready_[update.row] = 0;
    }
    start_.fill(0);
    n_waiting_ = 0;
  }

private:
  /// Short enough for its unknowns to stay in the first-level cache.
  static constexpr int run_length = 4096;

  std::vector<Update>& list_;
  std::vector<std::int16_t> ready_;
  std::array<std::pair<Update, int>, run_length> run_;
  std::array<int, run_length + 1> start_{};
  int n_waiting_ = 0;
};

SmoothingFactors::SmoothingFactors(const SparseMatrix& matrix, const std::vector<Index>& order,
                                   double damping, Factorisation kind)
    : scale_(order.size()) {
  const Index n = count(order);
  const bool is_natural = std::is_sorted(order.begin(), order.end());
  const SparseMatrix reordered = is_natural ? SparseMatrix() : matrix.submatrix(order);
  Elimination elimination(is_natural ? matrix : reordered, kind);
  updates_.reserve(matrix.n_entries());
  Scheduler scheduler(n, updates_);

  for (Index i = 0; i < n; ++i)
    scale_[order[i]] = damping * elimination.next_row([&](Index j, double value) {
      scheduler.add({order[i], order[j], float(value)});
    });
  scheduler.end_run();
  const SparseMatrix& upper = elimination.upper();
  for (Index i = n - 1; i >= 0; --i)
    for (std::size_t k = upper.end(i); k > upper.begin(i); --k)
      scheduler.add({order[i], order[upper.columns[k - 1]], float(upper.values[k - 1])});
  scheduler.end_run();
}

void SmoothingFactors::substitute(Vector& z) const {
  double* values = z.data();
  for (const Update& update : updates_)
    values[update.row] -= update.value * values[update.column];
}

} // namespace alisio
