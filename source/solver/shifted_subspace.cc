#include <alisio/solver/shifted_subspace.h>

#include <alisio/sparse/dense_matrix.h>

namespace alisio {
namespace {

Vector combination(const std::vector<Vector>& vectors, const double* weights, Index size) {
  Vector sum(size);
  for (std::size_t k = 0; k < vectors.size(); ++k)
    for (Index i = 0; i < size; ++i)
      sum[i] += weights[k] * vectors[k][i];
  return sum;
}

} // namespace

Vector ModeWeights::at(double epsilon) const {
  Vector weights = loads;
  for (std::size_t k = 0; k < weights.size(); ++k)
    weights[k] /= 1 + epsilon * stiffnesses[k];
  return weights;
}

Vector ShiftedSubspace::solution(double epsilon) const {
  return combination(modes_, weights_.at(epsilon).data(), systems_.layout().n_local());
}

/// Gram and Schmidt's process, twice, in the inner product of M. False if nothing new is left.
bool ShiftedSubspace::orthonormalise(Vector& x) const {
  const Layout& layout = systems_.layout();
  Vector product = layout.zeros();
  systems_.m.multiply(x, product);
  const double before = layout.dot(x, product);
  for (int pass = 0; pass < 2 && !modes_.empty(); ++pass) {
    for (const Vector& mode : modes_) {
      const double part = layout.dot(mode, product);
      for (Index i = 0; i < count(x); ++i)
        x[i] -= part * mode[i];
    }
    systems_.m.multiply(x, product);
  }
  const double after = layout.dot(x, product);
  if (!(after > 1e-20 * before))
    return false;
  for (double& entry : x)
    entry /= std::sqrt(after);
  return true;
}

void ShiftedSubspace::enrich(ShiftedSolver& solver, double epsilon, double tolerance) {
  const Layout& layout = systems_.layout();
  Vector x = solution(epsilon);
  solver.solve(epsilon, b_, x, tolerance);
  if (!orthonormalise(x))
    return;
  Vector product = layout.zeros();
  systems_.n.multiply(x, product);
  modes_.push_back(std::move(x));

  const Index n = count(modes_);
  DenseMatrix projected(n);
  for (Index k = 0; k < n; ++k) {
    projected(k, k) = k + 1 < n ? weights_.stiffnesses[k] : 0;
    projected(k, n - 1) = projected(n - 1, k) = layout.dot(modes_[k], product);
  }
  weights_ = {{}, projected.diagonalise()};
  std::vector<Vector> rotated;
  for (Index k = 0; k < n; ++k) {
    rotated.push_back(combination(modes_, &projected(k, 0), layout.n_local()));
    weights_.loads.push_back(layout.dot(rotated.back(), b_));
  }
  modes_ = std::move(rotated);
}

Vector shifts_spanning(double low, double high) {
  if (!(high > low))
    return {low};
  // Chebyshev's points in ln ε, which keep the error even over the range.
  const int n = 2 + static_cast<int>(std::log10(high / low));
  Vector shifts;
  for (int k = 0; k < n; ++k)
    shifts.push_back(std::sqrt(low * high) * std::pow(high / low, 0.5 * std::cos(pi * (k + 0.5) / n)));
  return shifts;
}

} // namespace alisio
