#include <alisio/preconditioner/inverse_stabilisation.h>

#include <alisio/krylov/lanczos.h>
#include <alisio/preconditioner/sparse_minimiser.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace alisio {
namespace {
/// Calls visit(k, column k of A X − identity × I) on all threads, for the X with these values on M's pattern.
template <typename Visit>
void for_each_column(const SparseMatrix& a, const SparseMatrix& m, const Vector& values, double identity,
                     const Visit& visit) {
  constexpr Index columns_per_task = 1024;
  const Index n = a.n_rows();
  share_tasks((n + columns_per_task - 1) / columns_per_task, [&](const auto& next) {
    SparseAccumulator column(n);
    for (Index task = next(); task >= 0; task = next())
      for (Index k = task * columns_per_task; k < std::min(n, (task + 1) * columns_per_task); ++k) {
        column.clear();
        column.add(k, -identity);
        for (std::size_t place = m.begin(k); place < m.end(k); ++place)
          column.add_row(a, m.columns[place], values[place], n);
        visit(k, column);
      }
  });
}

/// The symmetric part of A (A X − identity × I) on M's pattern: the gradient of half the squared norm.
Vector gradient(const SparseMatrix& a, const SparseMatrix& m, const Vector& values, double identity) {
  SparseMatrix half = m;
  for_each_column(a, m, values, identity, [&](Index k, const SparseAccumulator& column) {
    for (std::size_t place = m.begin(k); place < m.end(k); ++place)
      half.values[place] = a.row_times(m.columns[place], column.values()) / 2;
  });
  half.add(1, half.transposed());
  return std::move(half.values);
}

SparseMatrix best_diagonal(const SparseMatrix& a, SparseMatrix pattern) {
  std::fill(pattern.values.begin(), pattern.values.end(), 0.0);
  for (Index i = 0; i < a.n_rows(); ++i) {
    const double *first = a.values.data() + a.begin(i), *last = a.values.data() + a.end(i);
    pattern.values[pattern.find(i, i)] = 1 / std::inner_product(first, last, first, 0.0);
  }
  return pattern;
}

double sum_of_products(const Vector& x, const Vector& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}
} // namespace

double frobenius_residual(const SparseMatrix& a, const SparseMatrix& m) {
  Vector squares(a.n_rows());
  for_each_column(a, m, m.values, 1,
                  [&](Index k, const SparseAccumulator& column) { squares[k] = column.squared_norm(); });
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

void reconcile_columns(const SparseMatrix& a, SparseMatrix& m) {
  SparseMatrix diagonal = best_diagonal(a, m);
  const double of_diagonal = frobenius_residual(a, diagonal), of_columns = frobenius_residual(a, m);
  if (!(of_columns <= of_diagonal))
    m = std::move(diagonal);
  double squared_norm = std::pow(std::min(of_diagonal, of_columns), 2);

  // Conjugate gradients on the entries of M, for as long as a step gains a thousandth.
  constexpr int max_steps = 30;
  Vector g = gradient(a, m, m.values, 1), p = g;
  double gg = sum_of_products(g, g);
  for (int step = 0; step < max_steps && gg > 1e-24; ++step) {
    const Vector q = gradient(a, m, p, 0);
    const double curvature = sum_of_products(p, q), alpha = gg / curvature;
    if (!(curvature > 0))
      break;
    for (std::size_t k = 0; k < p.size(); ++k) {
      m.values[k] -= alpha * p[k];
      g[k] -= alpha * q[k];
    }
    squared_norm -= alpha * gg;
    if (alpha * gg < 1e-3 * squared_norm)
      break;
    const double last = std::exchange(gg, sum_of_products(g, g));
    for (std::size_t k = 0; k < p.size(); ++k)
      p[k] = g[k] + gg / last * p[k];
  }
}

double make_positive_definite(const SparseMatrix& a, SparseMatrix& m) {
  const auto ends_of = [](const SparseMatrix& matrix, int steps, const auto& is_enough) {
    return extreme_eigenvalues(
        matrix.n_rows(), [&](const Vector& x, Vector& y) { matrix.multiply(x, y); }, {}, steps, is_enough);
  };
  const double floor = 0.25 / ends_of(a, 10, [](const SpectrumEnds&) { return true; }).highest.value;
  const EigenvalueEstimate lowest =
      ends_of(m, 500, [&](const SpectrumEnds& ends) { return ends.lowest.error < 0.05 * floor; }).lowest;
  const double shift = std::max(0.0, floor - (lowest.value - lowest.error));
  for (Index i = 0; i < m.n_rows(); ++i)
    m.values[m.find(i, i)] += shift;
  return shift;
}

} // namespace alisio
