#include <alisio/preconditioner/level_operator.h>

#include <alisio/base/vectorised.h>

#include <algorithm>
#include <limits>

namespace alisio {

LevelOperator::LevelOperator(const SparseMatrix& matrix) : diagonal_(matrix.n_rows(), 0.0) {
  const Index n = matrix.n_rows();
  unit_ = std::numeric_limits<double>::min();
  for (const double value : matrix.values)
    unit_ = std::max(unit_, std::abs(value));
  for (Index first = 0; first < n; first += height) {
    std::size_t width = 0;
    for (Index i = first; i < std::min(n, first + height); ++i)
      width = std::max(width, matrix.end(i) - matrix.begin(i) - (matrix.find(i, i) != SparseMatrix::absent));
    start_.push_back(start_.back() + width);
  }

  steps_.resize(start_.back());
  const double per_unit = 1 / unit_;
  for (Index i = 0; i < n; ++i) {
    std::size_t step = start_[i / height];
    double rest = 0;
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k) {
      const auto coupling = static_cast<float>(matrix.columns[k] == i ? 0 : matrix.values[k] * per_unit);
      rest += matrix.values[k] - unit_ * coupling;
      if (matrix.columns[k] != i) {
        steps_[step].values[i % height] = coupling;
        steps_[step++].columns[i % height] = matrix.columns[k];
      }
    }
    diagonal_[i] = rest;
  }
}

template <typename Store>
void LevelOperator::for_each_product(const Vector& x, const Store& store) const {
  vectorised([&, v = x.data(), diagonal = diagonal_.data(), n = count(diagonal_), unit = unit_] {
    using Doubles = double __attribute__((vector_size(32)));
    for (Index first = 0; first < n; first += height) {
      Doubles low = {}, high = {};
      for (std::size_t k = start_[first / height]; k < start_[first / height + 1]; ++k) {
        const auto& [a, j] = steps_[k];
        low += Doubles{a[0], a[1], a[2], a[3]} * Doubles{v[j[0]], v[j[1]], v[j[2]], v[j[3]]};
        high += Doubles{a[4], a[5], a[6], a[7]} * Doubles{v[j[4]], v[j[5]], v[j[6]], v[j[7]]};
      }
      const double sums[height] = {low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]};
      const Index last = std::min(n, first + height);
#pragma omp simd simdlen(4)
      for (Index i = first; i < last; ++i)
        store(i, diagonal[i] * v[i] + unit * sums[i - first]);
    }
  });
}

void LevelOperator::residual(const Vector& b, const Vector& x, Vector& r) const {
  for_each_product(x, [in = b.data(), out = r.data()](Index i, double product) { out[i] = in[i] - product; });
}

void LevelOperator::scaled_residual(const Vector& b, const Vector& x, const Vector& scale, Vector& r) const {
  for_each_product(x, [in = b.data(), factor = scale.data(), out = r.data()](Index i, double product) {
    out[i] = factor[i] * (in[i] - product);
  });
}

} // namespace alisio
