#include <alisio/preconditioner/frontal_lu.h>

#include <alisio/base/memory.h>

#include <algorithm>

namespace alisio {
namespace {
/// How many fully summed unknowns to collect before eliminating: enough for the matrix product to run near
/// its best rate, and few beside a front of this size, which they enlarge.
Index batch_size(Index front) {
  return std::clamp(front / 16, 16, 128);
}

std::unique_ptr<FrontalFactors> empty_factors(const FrontalSettings& settings) {
  // Rounding to single precision then changes less than dropping does, and the entries are within its range.
  const bool single = settings.dropping.tolerance >= 1e-6 && settings.equilibration != Equilibration::none;
  return FrontalFactors::create(settings.dropping, single);
}

/// Algorithm 3.1, with the eliminations made in batches.
class Elimination {
public:
  Elimination(const FrontalSettings& settings, const Scaling& scaling, Front::Schedule schedule,
              Index predicted_front, FrontalFactors& factors)
      : settings_(settings), schedule_(std::move(schedule)), factors_(factors),
        front_(settings.pivot_threshold, scaling.column_sizes),
        condenser_(settings.pivot_threshold, scaling.column_sizes), row_sums_(schedule_.size(), 0.0),
        memory_limit_(
            std::min(settings.memory_limit.value_or(HUGE_VAL), settings.memory_share * available_memory())) {
    for (const Index step : schedule_) {
      summed_at_.resize(std::max(count(summed_at_), step + 1));
      ++summed_at_[step];
    }
    make_room(predicted_front, predicted_front + 2 * batch_size(predicted_front));
  }

  void add(const DenseBlock& block) {
    add_to_row_sums(block);
    add_to_front(block);
  }

  /// The same, after eliminating the unknowns that appear in this block only.
  void add_condensed(const DenseBlock& block, const std::vector<Index>& appearances) {
    if (std::none_of(block.rows.begin(), block.rows.end(), [&](Index i) { return appearances[i] == 1; })) {
      add(block);
      return;
    }
    add_to_row_sums(block);
    condenser_.reserve(count(block.rows));
    condenser_.add(block);
    const Index n_pivots =
        condenser_.eliminate(appearances, 1, [&](const DenseBlock& front, Index n) { store(front, n); });
    indicators_.condensed_pivots += n_pivots;
    waiting_ -= n_pivots;
    add_to_front(condenser_.block());
    condenser_.clear();
  }

  void end_step() {
    count_step();
    if (waiting_ - delayed_ >= batch_size(front_.size()))
      eliminate();
  }

  /// Empties the front for another group of elements, and keeps what it held.
  void set_aside() {
    const DenseBlock block = front_.block();
    require_memory_for(front_.size(), front_bytes(front_.capacity()) + front_bytes(front_.size()));
    Remainder& remainder = aside_.emplace_back(Remainder{block.rows, block.columns, {}});
    remainder.values.reserve(block.rows.size() * block.columns.size());
    for (Index j = 0; j < count(block.columns); ++j)
      remainder.values.insert(remainder.values.end(), block.column(j), block.column(j) + block.rows.size());
    bytes_aside_ += 1.0 * remainder.values.size() * sizeof(double);
    front_.clear();
  }

  /// Adds what was set aside last.
  void take_back() {
    const auto& [rows, columns, values] = aside_.back();
    add_to_front({rows, columns, values.data(), rows.size()});
    bytes_aside_ -= 1.0 * values.size() * sizeof(double);
    aside_.pop_back();
  }

  void end_group() {
    count_step();
    eliminate();
  }

  FrontalIndicators finish() {
    for (Index before = -1; n_pivots_ > before;) {
      before = n_pivots_;
      eliminate();
    }
    if (settings_.supplies_missing_pivots)
      supply_missing_pivots();
    const Index n = count(schedule_);
    if (n_pivots_ < n)
      throw SingularMatrix(
          "The matrix is singular: {} of its {} rows {} zero or, to rounding, made up of the "
          "others.\nLook for an unknown that no equation settles, such as a field with no "
          "fixed value anywhere.",
          n - n_pivots_, n, n - n_pivots_ == 1 ? "is" : "are");
    static_cast<FrontalFactors::Totals&>(indicators_) = factors_.totals();
    indicators_.mean_front /= std::max(n - indicators_.condensed_pivots, 1);
    Vector ones(n);
    factors_.solve(row_sums_, ones);
    for (const double one : ones)
      indicators_.forward_error = std::max(indicators_.forward_error, std::abs(one - 1));
    return indicators_;
  }

private:
  struct Remainder {
    std::vector<Index> rows, columns;
    Vector values;
  };

  void count_step() { waiting_ += ++step_ < count(summed_at_) ? summed_at_[step_] : 0; }

  void add_to_row_sums(const DenseBlock& block) {
    for (Index j = 0; j < count(block.columns); ++j)
      for (Index i = 0; i < count(block.rows); ++i)
        row_sums_[block.rows[i]] += block.column(j)[i];
  }

  void add_to_front(const DenseBlock& block) {
    if (const Index size = front_.size_with(block); size > front_.capacity())
      make_room(size, size + size / 4);
    front_.add(block);
    indicators_.largest_front = std::max(indicators_.largest_front, front_.size());
  }

  void eliminate() {
    waiting_ -= front_.eliminate(schedule_, step_, [&](const DenseBlock& front, Index n) {
      indicators_.mean_front += n * (count(front.rows) - 0.5 * (n - 1));
      store(front, n);
    });
    delayed_ = waiting_;
    indicators_.most_delayed = std::max(indicators_.most_delayed, delayed_);
  }

  void supply_missing_pivots() {
    const DenseBlock rest = front_.block();
    const double one = 1;
    for (Index k = 0; k < std::min(count(rest.rows), count(rest.columns)); ++k)
      store({{rest.rows[k]}, {rest.columns[k]}, &one, 1}, 1);
  }

  void store(const DenseBlock& front, Index n_pivots) {
    const double most_bytes = 1.0 * n_pivots * (front.rows.size() + front.columns.size()) * sizeof(double);
    require_memory_for(front_.size(), front_bytes(front_.capacity()) + most_bytes);
    factors_.append(front, n_pivots);
    n_pivots_ += n_pivots;
    for (Index t = 1; t <= n_pivots; ++t)
      indicators_.operations += (count(front.rows) - t) * (1 + 2.0 * (count(front.columns) - t));
  }

  static double front_bytes(Index size) { return 1.0 * size * size * sizeof(double); }

  /// While the front moves to its new place, both are in memory.
  void make_room(Index needed, Index wanted) {
    const double old_bytes = front_bytes(front_.capacity());
    require_memory_for(needed, old_bytes + front_bytes(needed));
    const double room = memory_limit_ - factors_.totals().bytes - bytes_aside_ - old_bytes;
    front_.reserve(front_bytes(wanted) <= room ? wanted : needed);
  }

  void require_memory_for(Index front, double bytes) const {
    bytes += bytes_aside_;
    if (bytes + factors_.totals().bytes <= memory_limit_)
      return;
    const bool is_set = settings_.memory_limit == memory_limit_;
    throw Error("The frontal factorisation would pass {} {}: after {} of {} pivots its factors take {}, and "
                "its front of {} unknowns needs {} more.\n{}",
                is_set ? "its `Memory limit` of" : "the available memory,", format_bytes(memory_limit_),
                n_pivots_, schedule_.size(), format_bytes(factors_.totals().bytes), front,
                format_bytes(bytes), remedy(front, is_set));
  }

  std::string remedy(Index front, bool limit_is_set) const {
    if (delayed_ > front / 4)
      return fmt::format(
          "{} of them wait for a pivot that is large enough: {}lower Solver/Pivot threshold.", delayed_,
          settings_.equilibration == Equilibration::none ? "set Solver/Equilibration = infinity norm, or "
                                                         : "");
    return fmt::format("{} Solver/Drop tolerance, use a coarser mesh, or share the work among more ranks.",
                       limit_is_set ? "Raise the limit or" : "Raise");
  }

  const FrontalSettings& settings_;
  Front::Schedule schedule_;
  FrontalFactors& factors_;
  Front front_, condenser_;
  /// Ã e, for the forward error.
  Vector row_sums_;
  std::vector<Remainder> aside_;
  double memory_limit_, bytes_aside_ = 0;
  /// How many unknowns each step leaves fully summed.
  std::vector<Index> summed_at_;
  Index step_ = -1, n_pivots_ = 0;
  /// Fully summed and not eliminated, and how many of those have failed the threshold test.
  Index waiting_ = 0, delayed_ = 0;
  FrontalIndicators indicators_;
};

/// R A_e C, with its values in `storage`.
DenseBlock equilibrated(const ElementMatrix& element, const Scaling& scaling, Vector& storage) {
  const auto& [unknowns, values] = element;
  const std::size_t n = unknowns.size();
  storage.resize(n * n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      storage[j * n + i] = scaling.rows[unknowns[i]] * values[i * n + j] * scaling.columns[unknowns[j]];
  return {unknowns, unknowns, storage.data(), n};
}

/// The entries of a matrix's row i whose columns have at least the position `first`, multiplied by `factor`
/// and by their column's.
struct RowTail {
  void take(const SparseMatrix& matrix, Index i, const std::vector<Index>& position, Index first,
            double factor, const Vector& column_factors) {
    columns.clear();
    values.clear();
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      if (const Index j = matrix.columns[k]; position[j] >= first) {
        columns.push_back(j);
        values.push_back(factor * matrix.values[k] * column_factors[j]);
      }
  }

  std::vector<Index> columns;
  Vector values;
};
} // namespace

FrontalLu::FrontalLu(const ElementMatrices& matrices, const std::vector<Index>& order,
                     const FrontalSettings& settings)
    : scaling_(equilibrate(matrices, settings.equilibration)), factors_(empty_factors(settings)) {
  Front::Schedule last_step(matrices.n_unknowns, 0);
  for (Index step = 0; step < count(order); ++step)
    for (const Index i : matrices.elements[order[step]].unknowns)
      last_step[i] = step;
  const std::vector<Index> appearances = matrices.appearances();
  Elimination elimination(settings, scaling_, std::move(last_step), predict_front(matrices, order).largest,
                          *factors_);

  Vector scaled;
  for (const Index e : order) {
    elimination.add_condensed(equilibrated(matrices.elements[e], scaling_, scaled), appearances);
    elimination.end_step();
  }
  indicators_ = elimination.finish();
}

FrontalLu::FrontalLu(const ElementMatrices& matrices, const Substructures& substructures,
                     const FrontalSettings& settings)
    : scaling_(equilibrate(matrices, settings.equilibration)), factors_(empty_factors(settings)) {
  Elimination elimination(settings, scaling_, substructures.homes(matrices), 0, *factors_);
  Vector scaled;
  for (const std::vector<Index>& elements : substructures.groups) {
    if (elements.empty())
      elimination.take_back(); // one half; the front holds the other
    else
      elimination.set_aside();
    for (const Index e : elements)
      elimination.add(equilibrated(matrices.elements[e], scaling_, scaled));
    elimination.end_group();
  }
  indicators_ = elimination.finish();
}

/// Each step brings what earlier ones have left of a row and its column, which makes both fully summed.
FrontalLu::FrontalLu(const SparseMatrix& matrix, const std::vector<Index>& order,
                     const FrontalSettings& settings)
    : scaling_(equilibrate(matrix, settings.equilibration)), factors_(empty_factors(settings)) {
  const SparseMatrix transposed = matrix.transposed();
  const std::vector<Index> position = positions_in(order, matrix.n_rows());
  Elimination elimination(settings, scaling_, position, 0, *factors_);

  RowTail tail;
  std::vector<Index> own(1);
  for (const Index i : order) {
    own[0] = i;
    tail.take(matrix, i, position, position[i], scaling_.rows[i], scaling_.columns);
    elimination.add({own, tail.columns, tail.values.data(), 1});
    tail.take(transposed, i, position, position[i] + 1, scaling_.columns[i], scaling_.rows);
    elimination.add({tail.columns, own, tail.values.data(), 0});
    elimination.end_step();
  }
  indicators_ = elimination.finish();
}

void FrontalLu::apply(const Vector& r, Vector& z) const {
  Vector b = scaling_.rows;
  for (Index i = 0; i < count(b); ++i)
    b[i] *= r[i];
  factors_->solve(b, z);
  for (Index i = 0; i < count(b); ++i)
    z[i] *= scaling_.columns[i];
}

} // namespace alisio
