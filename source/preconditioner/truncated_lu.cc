#include <alisio/preconditioner/truncated_lu.h>

#include <alisio/base/error.h>

#include <algorithm>
#include <numeric>

namespace alisio {
namespace {
/// Leaves L D below the diagonal and U above it, and returns D⁻¹.
Vector factorise(SparseMatrix& a, Factorisation kind) {
  Vector inverse_pivots(a.n_rows());
  std::vector<std::size_t> upper(a.n_rows()), place_in_row(a.n_columns, SparseMatrix::absent);
  for (Index i = 0; i < a.n_rows(); ++i) {
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      place_in_row[a.columns[k]] = k;
    double left_out = 0;
    for (std::size_t k = a.begin(i);
         k < a.end(i) && a.columns[k] < i && kind != Factorisation::lower_triangle; ++k)
      for (std::size_t m = upper[a.columns[k]]; m < a.end(a.columns[k]); ++m) {
        const double fill = a.values[k] * a.values[m];
        if (const std::size_t place = place_in_row[a.columns[m]]; place != SparseMatrix::absent)
          a.values[place] -= fill;
        else
          left_out += std::abs(fill);
      }
    double pivot = place_in_row[i] == SparseMatrix::absent ? 0 : a.values[place_in_row[i]];
    if (kind == Factorisation::modified)
      pivot += std::copysign(left_out, pivot);
    if (place_in_row[i] == SparseMatrix::absent || !std::isnormal(pivot))
      throw NumericalError("A multigrid smoother met a zero pivot. Use 'Solver/Method = direct', which "
                           "exchanges rows.");
    inverse_pivots[i] = 1 / pivot;
    upper[i] = place_in_row[i] + 1;
    for (std::size_t k = a.begin(i); k < a.end(i); ++k) {
      place_in_row[a.columns[k]] = SparseMatrix::absent;
      if (k >= upper[i])
        a.values[k] *= inverse_pivots[i];
    }
  }
  return inverse_pivots;
}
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

SmoothingFactors::SmoothingFactors(const SparseMatrix& matrix, const std::vector<Index>& order,
                                   double damping, Factorisation kind)
    : scale_(order.size()) {
  const Index n = count(order);
  SparseMatrix a = std::is_sorted(order.begin(), order.end()) ? matrix : matrix.submatrix(order);
  const Vector inverse_pivots = factorise(a, kind);
  updates_.reserve(a.n_entries() - n);

  std::vector<Update> updates;
  updates.reserve(a.n_entries() - n);
  for (Index i = 0; i < n; ++i) {
    scale_[order[i]] = damping * inverse_pivots[i];
    for (std::size_t k = a.begin(i); a.columns[k] < i; ++k)
      updates.push_back({order[i], order[a.columns[k]], float(a.values[k] * inverse_pivots[i])});
  }
  schedule(updates);
  updates.clear();
  for (Index i = n - 1; i >= 0 && kind != Factorisation::lower_triangle; --i)
    for (std::size_t k = a.end(i) - 1; a.columns[k] > i; --k)
      if (a.columns[k] < n)
        updates.push_back({order[i], order[a.columns[k]], float(a.values[k])});
  schedule(updates);
}

/// Sorts each run of a substitution's updates by the length of the chain that leads to them.
void SmoothingFactors::schedule(const std::vector<Update>& updates) {
  constexpr std::size_t run = 4096; // its unknowns stay in the first-level cache
  std::vector<Index> ready(scale_.size(), 0), depths, start;
  for (std::size_t first = 0; first < updates.size(); first += run) {
    const std::size_t n = std::min(run, updates.size() - first), offset = updates_.size();
    depths.resize(n);
    start.assign(n + 1, 0);
    for (std::size_t k = 0; k < n; ++k) {
      const Update& update = updates[first + k];
      depths[k] = std::max(ready[update.row], ready[update.column]);
      ready[update.row] = depths[k] + 1;
      ++start[depths[k] + 1];
    }
    std::partial_sum(start.begin(), start.end(), start.begin());
    updates_.resize(offset + n);
    for (std::size_t k = 0; k < n; ++k) {
      updates_[offset + start[depths[k]]++] = updates[first + k];
      ready[updates[first + k].row] = 0;
    }
  }
}

void SmoothingFactors::substitute(Vector& z) const {
  double* values = z.data();
  for (const Update& update : updates_)
    values[update.row] -= update.value * values[update.column];
}

} // namespace alisio
