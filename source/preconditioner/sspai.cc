#include <alisio/preconditioner/sspai.h>

#include <alisio/preconditioner/inverse_stabilisation.h>
#include <alisio/preconditioner/sparse_minimiser.h>
#include <alisio/sparse/ordering.h>

#include <algorithm>

namespace alisio {
namespace {
struct Entry {
  Index row;
  double value;
};
using Column = std::vector<Entry>;

/// The columns in blocks of equal length. An entry of M is chosen by whichever of its row and column comes
/// first: even blocks before odd ones, and from left to right within a block. Two blocks of the same parity
/// share no entry, and so are independent.
struct Blocks {
  Index length;

  Index of(Index column) const { return column / length; }
  bool chooses(Index column, Index row) const {
    return of(row) == of(column) ? row >= column : of(column) % 2 == 0 && of(row) % 2 == 1;
  }
};

double product_of_rows(const SparseMatrix& a, Index i, Index j) {
  double sum = 0;
  for (std::size_t k = a.begin(i), m = a.begin(j); k < a.end(i) && m < a.end(j);) {
    const Index left = a.columns[k], right = a.columns[m];
    sum += (left == right) * a.values[k] * a.values[m];
    k += left <= right;
    m += right <= left;
  }
  return sum;
}

/// Minimises ‖A m − e_k‖ over the upper entries that earlier columns have chosen and new ones of its own.
class ColumnBuilder {
public:
  ColumnBuilder(const SparseMatrix& a, const Vector& squared_norms, Blocks blocks,
                const SspaiSettings& settings)
      : a_(a), squared_norms_(squared_norms), blocks_(blocks), settings_(settings), residual_(a.n_rows()),
        gradient_(a.n_rows()), minimiser_([&a](Index i, Index j) { return product_of_rows(a, i, j); }) {}

  /// Keeps the t largest of `upper` and averages them with its own values. Returns the diagonal and the new
  /// entries.
  Column build(Index k, Column& upper) {
    if (count(upper) > settings_.upper_entries) {
      std::nth_element(upper.begin(), upper.begin() + settings_.upper_entries, upper.end(),
                       [](const Entry& a, const Entry& b) { return std::abs(a.value) > std::abs(b.value); });
      upper.resize(settings_.upper_entries);
    }
    minimiser_.clear();
    candidates_.assign(1, {k, 1, squared_norms_[k]});
    for (const Entry& entry : upper)
      candidates_.push_back({entry.row, a_(k, entry.row), squared_norms_[entry.row]});
    minimiser_.shortlist(candidates_, count(candidates_));
    double excess = 1 - settings_.column_residual * settings_.column_residual;
    for (Index n = 0; n < count(candidates_); ++n)
      excess -= minimiser_.add_best(-1);

    const auto goes_on = [&] { return excess > 0 && count(minimiser_.pattern()) < settings_.column_entries; };
    for (bool grew = true; grew && goes_on();) {
      const double least_gain = 1e-3 * update_residual(k);
      search(k);
      grew = false;
      for (int n = 0; 2 * n < settings_.candidates && goes_on(); ++n) {
        const double gain = minimiser_.add_best(least_gain);
        grew |= gain > 0;
        excess -= gain;
      }
    }
    Column column;
    const Vector& m = minimiser_.solve();
    for (Index j = 0; j < count(m); ++j) {
      const Index row = minimiser_.pattern()[j];
      const auto known =
          std::find_if(upper.begin(), upper.end(), [&](const Entry& e) { return e.row == row; });
      if (known == upper.end())
        column.push_back({row, m[j]});
      else
        known->value = (known->value + m[j]) / 2;
    }
    return column;
  }

private:
  /// Returns its squared norm.
  double update_residual(Index k) {
    residual_.clear();
    residual_.add(k, 1);

    const Vector& m = minimiser_.solve();
    for (Index j = 0; j < count(m); ++j)
      residual_.add_row(a_, minimiser_.pattern()[j], -m[j], a_.n_rows());
    return residual_.squared_norm();
  }

  void search(Index k) {
    gradient_.clear();
    for (const Index i : residual_)
      gradient_.add_row(a_, i, residual_[i], a_.n_rows());
    candidates_.clear();
    for (const Index j : gradient_)
      if (blocks_.chooses(k, j))
        candidates_.push_back({j, gradient_[j], squared_norms_[j]});
    minimiser_.shortlist(candidates_, settings_.candidates);
  }

  const SparseMatrix& a_;
  const Vector& squared_norms_;
  Blocks blocks_;
  const SspaiSettings& settings_;
  SparseAccumulator residual_, gradient_;
  SparseMinimiser minimiser_;
  std::vector<SparseMinimiser::Candidate> candidates_;
};

SparseMatrix minimise_by_columns(const SparseMatrix& a, const SspaiSettings& settings) {
  const Index n = a.n_rows();
  // Blocks wider than the band couple only to their neighbours, and there should be a few for each thread.
  const Index length = std::max({std::min(4 * bandwidth(a), n / 16), Index{1024}});
  const Blocks blocks{settings.variant == SspaiSettings::Variant::low_up ? std::max(n, 1) : length};
  const Index n_blocks = n == 0 ? 0 : blocks.of(n - 1) + 1;
  Vector squared_norms(n), diagonal(n);
  for (Index i = 0; i < n; ++i)
    squared_norms[i] = product_of_rows(a, i, i);

  std::vector<Column> upper(n);
  for (const Index parity : {0, 1}) {
    std::vector<std::vector<MatrixEntry>> for_other_blocks(n_blocks);
    share_tasks((n_blocks + 1 - parity) / 2, [&](const auto& next) {
      ColumnBuilder builder(a, squared_norms, blocks, settings);
      for (Index task = next(); task >= 0; task = next()) {
        const Index block = 2 * task + parity;
        for (Index k = block * blocks.length; k < n && blocks.of(k) == block; ++k)
          for (const Entry& entry : builder.build(k, upper[k]))
            if (entry.row == k)
              diagonal[k] = entry.value;
            else if (blocks.of(entry.row) == block)
              upper[entry.row].push_back({k, entry.value});
            else
              for_other_blocks[block].push_back({entry.row, k, entry.value});
      }
    });
    for (const std::vector<MatrixEntry>& entries : for_other_blocks)
      for (const MatrixEntry& entry : entries)
        upper[entry.row].push_back({entry.column, entry.value});
  }

  std::vector<MatrixEntry> entries;
  for (Index k = 0; k < n; ++k) {
    entries.push_back({k, k, diagonal[k]});
    for (const Entry& entry : upper[k]) {
      entries.push_back({entry.row, k, entry.value});
      entries.push_back({k, entry.row, entry.value});
    }
    upper[k] = Column();
  }
  return SparseMatrix::from_entries(n, n, entries);
}
} // namespace

SymmetricInverse symmetric_approximate_inverse(const SparseMatrix& matrix, const SspaiSettings& settings) {
  if (matrix.n_rows() == 0)
    return {};
  const UnitDiagonalMatrix scaled(matrix);
  SymmetricInverse inverse{minimise_by_columns(scaled.matrix, settings)};
  SparseMatrix& m = inverse.matrix;
  reconcile_columns(scaled.matrix, m);
  inverse.shift = make_positive_definite(scaled.matrix, m);
  inverse.frobenius_residual = frobenius_residual(scaled.matrix, m);
  for (Index i = 0; i < m.n_rows(); ++i)
    for (std::size_t k = m.begin(i); k < m.end(i); ++k)
      m.values[k] *= scaled.scaling[i] * scaled.scaling[m.columns[k]];
  return inverse;
}

} // namespace alisio
