#include <alisio/preconditioner/frontal_factors.h>

#include <alisio/base/vectorised.h>

#include <cblas.h>

#include <algorithm>
#include <array>
#include <limits>
#include <memory_resource>
#include <numeric>
#include <utility>

namespace alisio {
namespace {
class StreamedBlocks : public std::pmr::memory_resource {
  void* do_allocate(std::size_t bytes, std::size_t) override { return allocate_for_streaming(bytes); }
  void do_deallocate(void* block, std::size_t, std::size_t) override { std::free(block); }
  bool do_is_equal(const std::pmr::memory_resource& other) const noexcept override { return this == &other; }
};

Index count_reaching(const double* entries, Index length, double cut) {
  double n = 0;
#pragma omp simd reduction(+ : n)
  for (Index i = 0; i < length; ++i)
    n += std::abs(entries[i]) >= cut ? 1.0 : 0.0;
  return static_cast<Index>(n);
}

/// The smallest cut that at most `limit` entries reach.
double cut_for_limit(const double* entries, Index length, Index limit) {
  Vector sizes(length);
  std::transform(entries, entries + length, sizes.begin(), [](double entry) { return std::abs(entry); });
  std::nth_element(sizes.begin(), sizes.begin() + limit, sizes.end(), std::greater<>());
  return std::nextafter(sizes[limit], std::numeric_limits<double>::infinity());
}

/// A column of L or a row of U in the front, beside its pivot. The entries that reach `cut` are kept.
struct Line {
  Line(const double* all, Index n, const DropRule& rule) : entries(all), length(n) {
    if (rule.tolerance > 0 && length > 0) {
      double size = std::sqrt(cblas_ddot(length, entries, 1, entries, 1));
      if (!std::isfinite(size))
        size = cblas_dnrm2(length, entries, 1); // slower, but does not overflow
      cut = std::max(cut, rule.tolerance * size / std::sqrt(length));
    }
    n_kept = count_reaching(entries, length, cut);
    if (rule.fill_limit && n_kept > *rule.fill_limit) {
      cut = cut_for_limit(entries, length, *rule.fill_limit);
      n_kept = count_reaching(entries, length, cut);
    }
  }

  const double* entries;
  Index length, n_kept = 0;
  double cut = std::numeric_limits<double>::min();
};

/// Lines one after the other in memory, in the order in which substitution reads them. A line is stored whole
/// if that takes less memory than its kept entries would with their places.
template <typename Real>
class Lines {
public:
  Lines(const std::vector<Line>& lines, std::pmr::memory_resource* memory)
      : starts_(memory), values_(memory), places_(memory) {
    starts_.reserve(lines.size() + 1);
    starts_.push_back({});
    for (const Line& line : lines) {
      const bool is_whole = line.n_kept * (sizeof(Real) + sizeof(Index)) >= line.length * sizeof(Real);
      starts_.push_back({starts_.back().value + (is_whole ? line.length : line.n_kept),
                         starts_.back().place + (is_whole ? 0 : line.n_kept)});
    }
    values_.resize(starts_.back().value);
    places_.resize(starts_.back().place);
    for (Index t = 0; t < count(lines); ++t)
      copy(lines[t], t);
  }

  double bytes() const {
    return values_.size() * sizeof(Real) + places_.size() * sizeof(Index) + starts_.size() * sizeof(Start);
  }

  /// Of line t and x.
  double dot(Index t, const double* x) const {
    const Real* const values = values_.data() + starts_[t].value;
    const Index* const places = places_.data() + starts_[t].place;
    const Index n = length(t);
    double sum = 0;
    if (!is_whole(t)) {
      double other = 0; // two chains of additions run side by side
      for (Index k = 0; k < n; ++k)
        sum = std::exchange(other, sum + values[k] * x[places[k]]);
      return sum + other;
    }
    std::array<double, chunk> sums{};
    Index i = 0;
    for (; i + chunk <= n; i += chunk) {
      prefetch_beyond(values + i);
#pragma GCC unroll 16
      for (Index k = 0; k < chunk; ++k)
        sums[k] += values[i + k] * x[i + k];
    }
    for (; i < n; ++i)
      sum += values[i] * x[i];
    return std::accumulate(sums.begin(), sums.end(), sum);
  }

  /// x −= factor × line t.
  void subtract(Index t, double factor, double* x) const {
    const Real* const values = values_.data() + starts_[t].value;
    const Index* const places = places_.data() + starts_[t].place;
    const Index n = length(t);
    if (!is_whole(t)) {
      for (Index k = 0; k < n; ++k)
        x[places[k]] -= factor * values[k];
      return;
    }
    Index i = 0;
    for (; i + chunk <= n; i += chunk) {
      prefetch_beyond(values + i);
#pragma omp simd
      for (Index k = 0; k < chunk; ++k)
        x[i + k] -= factor * values[i + k];
    }
    for (; i < n; ++i)
      x[i] -= factor * values[i];
  }

private:
  struct Start {
    std::size_t value = 0, place = 0;
  };
  /// A cache line of values.
  static constexpr Index chunk = 64 / sizeof(Real);

  /// The processor's own prefetching stops at the end of each page.
  static void prefetch_beyond(const Real* value) {
    __builtin_prefetch(value + 48 * chunk);
  }

  Index length(Index t) const {
    return static_cast<Index>(starts_[t + 1].value - starts_[t].value);
  }
  bool is_whole(Index t) const {
    return starts_[t + 1].place == starts_[t].place;
  }

  void copy(const Line& line, Index t) {
    Real* const values = values_.data() + starts_[t].value;
    const double *const entries = line.entries, cut = line.cut;
    const Index n = length(t);
    if (is_whole(t)) {
#pragma omp simd
      for (Index i = 0; i < n; ++i)
        values[i] = static_cast<Real>(std::abs(entries[i]) >= cut ? entries[i] : 0);
      return;
    }
    for (Index i = 0, k = 0; k < n; ++i) {
      values[k] = static_cast<Real>(entries[i]);
      places_[starts_[t].place + k] = i;
      k += std::abs(entries[i]) >= cut;
    }
  }

  std::pmr::vector<Start> starts_;
  std::pmr::vector<Real> values_;
  std::pmr::vector<Index> places_;
};

template <typename Real>
class StoredFactors : public FrontalFactors {
public:
  explicit StoredFactors(const DropRule& rule) : rule_(rule) {}

  void append(const DenseBlock& front, Index n_pivots) override {
    vectorised([&] { store(front, n_pivots); });
  }
  void solve(Vector& b, Vector& x) const override {
    vectorised([&] { substitute(b, x); });
  }

private:
  /// The pivots and the rows of U run from left to right in the front, and the columns of L the other way.
  struct Panel {
    std::pmr::vector<Index> rows, columns;
    Vector pivots;
    Lines<Real> lower, upper;
  };

  void store(const DenseBlock& front, Index n_pivots) {
    const Index n_rows = count(front.rows), n_columns = count(front.columns);
    const std::size_t stride = n_columns | 1;
    upper_rows_.resize(std::max(upper_rows_.size(), n_pivots * stride));
    for (Index j = 0; j < n_columns; ++j)
      for (Index t = 0; t < n_pivots; ++t)
        upper_rows_[t * stride + j] = front.column(j)[n_rows - n_pivots + t];

    Vector pivots(n_pivots);
    std::vector<Line> lower, upper;
    for (Index t = 0; t < n_pivots; ++t) {
      const double* const row = &upper_rows_[t * stride];
      const Index column = n_columns - n_pivots + t;
      pivots[t] = row[column];
      lower.emplace_back(front.column(n_columns - 1 - t), n_rows - 1 - t, rule_);
      upper.emplace_back(row, column, rule_);
      totals_.entries += 1 + lower.back().n_kept + upper.back().n_kept;
      totals_.inverse_smallest_pivot = std::max(totals_.inverse_smallest_pivot, 1 / std::abs(pivots[t]));
      totals_.largest_in_upper =
          std::max(totals_.largest_in_upper, std::abs(row[cblas_idamax(column + 1, row, 1)]));
    }
    panels_.push_back({{front.rows.begin(), front.rows.end(), &lower_memory_},
                       {front.columns.begin(), front.columns.end(), &upper_memory_},
                       std::move(pivots),
                       Lines<Real>(lower, &lower_memory_),
                       Lines<Real>(upper, &upper_memory_)});
    totals_.bytes += sizeof(Panel) + (n_rows + n_columns) * sizeof(Index) + n_pivots * sizeof(double) +
                     panels_.back().lower.bytes() + panels_.back().upper.bytes();
    longest_ = std::max({longest_, n_rows, n_columns});
  }

  void substitute(Vector& b, Vector& x) const {
    Vector part(longest_);
    for (const Panel& panel : panels_) {
      const Index n_rows = count(panel.rows);
      for (Index i = 0; i < n_rows; ++i)
        part[i] = b[panel.rows[i]];
      for (Index t = 0; t < count(panel.pivots); ++t)
        panel.lower.subtract(t, part[n_rows - 1 - t], part.data());
      for (Index i = 0; i < n_rows; ++i)
        b[panel.rows[i]] = part[i];
    }
    for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
      const Index n_pivots = count(panel->pivots);
      const Index row = count(panel->rows) - n_pivots, column = count(panel->columns) - n_pivots;
      for (Index j = 0; j < column; ++j)
        part[j] = x[panel->columns[j]];
      for (Index t = 0; t < n_pivots; ++t) {
        part[column + t] = (b[panel->rows[row + t]] - panel->upper.dot(t, part.data())) / panel->pivots[t];
        x[panel->columns[column + t]] = part[column + t];
      }
    }
  }

  DropRule rule_;
  StreamedBlocks blocks_;
  /// Each sweep of a substitution reads one of these from end to end.
  std::pmr::monotonic_buffer_resource lower_memory_{&blocks_}, upper_memory_{&blocks_};
  std::vector<Panel> panels_;
  Index longest_ = 0;
  Vector upper_rows_;
};
} // namespace

std::unique_ptr<FrontalFactors> FrontalFactors::create(const DropRule& rule, bool single_precision) {
  if (single_precision)
    return std::make_unique<StoredFactors<float>>(rule);
  return std::make_unique<StoredFactors<double>>(rule);
}

} // namespace alisio
