#include <alisio/solver/spectrum.h>

#include <alisio/base/error.h>
#include <alisio/krylov/lanczos.h>
#include <alisio/solver/linear_solver.h>
#include <alisio/sparse/matrix_traits.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr int max_steps = 500;

bool is_accurate(const EigenvalueEstimate& estimate) {
  return estimate.error <= 1e-3 * std::abs(estimate.value);
}

const EigenvalueEstimate& outermost(const SpectrumEnds& ends) {
  return ends.highest.value >= -ends.lowest.value ? ends.highest : ends.lowest;
}

double spectral_radius(Index n, const LinearMap& map) {
  const auto is_enough = [](const SpectrumEnds& ends) { return is_accurate(outermost(ends)); };
  return std::abs(outermost(extreme_eigenvalues(n, map, {}, max_steps, is_enough)).value);
}

LinearMap product_with(const SparseMatrix& matrix) {
  return [&matrix](const Vector& x, Vector& y) { matrix.multiply(x, y); };
}

LinearMap inverse_of(const DistributedMatrix& matrix) {
  SolverHints hints;
  hints.repeated = true;
  return
      [solver = std::make_shared<LinearSolver>(matrix, SolverSettings(), hints)](const Vector& b, Vector& x) {
        std::fill(x.begin(), x.end(), 0.0);
        solver->solve(b, x);
      };
}

LinearMap one_after_the_other(const LinearMap& first, const LinearMap& second) {
  return [first, second](const Vector& x, Vector& y) {
    Vector between(x.size());
    first(x, between);
    second(between, y);
  };
}

/// The eigenvalue next to zero is found through the inverse, whose factorisation fails on a singular matrix.
double or_zero_if_singular(const std::function<double()>& smallest) {
  try {
    return smallest();
  } catch (const NumericalError&) {
    return 0;
  }
}

Spectrum unsymmetric_spectrum(const DistributedMatrix& a) {
  const DistributedMatrix mirror = DistributedMatrix::serial(a.rows.transposed());
  const auto norm_of = [&](const LinearMap& map, const LinearMap& transposed) {
    return std::sqrt(spectral_radius(a.rows.n_rows(), one_after_the_other(map, transposed)));
  };
  return {{},
          {},
          or_zero_if_singular([&] { return 1 / norm_of(inverse_of(a), inverse_of(mirror)); }),
          norm_of(product_with(a.rows), product_with(mirror.rows))};
}
} // namespace

Spectrum spectrum_of(const SparseMatrix& matrix) {
  const DistributedMatrix a = DistributedMatrix::serial(matrix);
  if (examine(a).unsymmetric_entry)
    return unsymmetric_spectrum(a);

  const Index n = matrix.n_rows();
  const SpectrumEnds ends =
      extreme_eigenvalues(n, product_with(matrix), {}, max_steps, [](const auto& found) {
        return is_accurate(found.lowest) && is_accurate(found.highest);
      });
  double lowest = ends.lowest.value, highest = ends.highest.value;
  const double nearest_zero = or_zero_if_singular([&] {
    const auto is_enough = [](const SpectrumEnds& found) { return is_accurate(outermost(found)); };
    return 1 / outermost(extreme_eigenvalues(n, inverse_of(a), {}, max_steps, is_enough)).value;
  });
  lowest = std::min(lowest, nearest_zero);
  highest = std::max(highest, nearest_zero);
  return {lowest, highest, std::abs(nearest_zero), std::max(-lowest, highest)};
}

std::optional<double> critical_time_step(const SparseMatrix& mass, const SparseMatrix& symmetric_part) {
  const DistributedMatrix m = DistributedMatrix::serial(mass);
  const SpectrumEnds ends = extreme_eigenvalues(
      mass.n_rows(), product_with(symmetric_part), inverse_of(m), max_steps,
      [](const SpectrumEnds& found) { return found.lowest.value < 0 && is_accurate(found.lowest); });
  // The solves with M leave errors of about this size.
  const bool is_negative = ends.lowest.value < -1e-7 * std::abs(ends.highest.value);
  return is_negative ? std::optional(-2 / ends.lowest.value) : std::nullopt;
}

} // namespace alisio
