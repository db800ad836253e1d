#include <alisio/krylov/conjugate_gradient.h>

#include <alisio/base/threads.h>
#include <alisio/krylov/convergence_monitor.h>

#include <algorithm>
#include <numeric>

namespace alisio {
namespace {
/// Σ term(i) over the owned rows of all ranks. The pieces are added in a fixed order, so that the sum does
/// not depend on the threads.
template <typename Term>
double sum_over_rows(const Layout& layout, const Term& term) {
  constexpr Index piece = 4096;
  const Index n = layout.n_owned();
  Vector sums((n + piece - 1) / piece);
  parallel_for(count(sums), 1, [&](Index first, Index last) {
    for (Index k = first; k < last; ++k) {
      const Term local = term; // a copy, which the compiler can keep in registers
      double sum = 0;
      for (Index i = k * piece, end = std::min(n, i + piece); i < end; ++i)
        sum += local(i);
      sums[k] = sum;
    }
  });
  return layout.communicator().sum(std::accumulate(sums.begin(), sums.end(), 0.0));
}

/// Rule (18) for the step α p that has just been added to x.
bool increment_is_small(const Layout& layout, double alpha, const Vector& p, const Vector& x,
                        const StoppingRule& rule) {
  if (!rule.increment_tolerance)
    return true;
  const double tolerance = *rule.increment_tolerance;
  bool large = false;
  for (Index i = 0; i < layout.n_owned() && !large; ++i)
    large = std::abs(alpha * p[i]) > tolerance * (std::abs(x[i] + (rule.base ? (*rule.base)[i] : 0)) + 1);
  return !layout.communicator().any(large);
}
} // namespace

Convergence ConjugateGradient::solve(const DistributedMatrix& matrix, const Preconditioner& preconditioner,
                                     const Vector& b, Vector& x, const StoppingRule& rule) {
  const Layout& layout = *matrix.layout;
  const Index n = layout.n_owned();
  for (Vector* work : {&residual_, &preconditioned_, &direction_, &product_})
    work->resize(layout.n_local());
  ConvergenceMonitor monitor(matrix, b, x, rule);
  double *r = residual_.data(), *z = preconditioned_.data(), *p = direction_.data(), *q = product_.data();

  bool settled = !rule.increment_tolerance;
  for (;;) {
    double norm = matrix.residual(b, x, residual_);
    if (monitor.ends_at(norm, x) && (settled || norm == 0 || !(norm <= monitor.target())))
      return monitor.result();

    for (double last_rz = 0; !(norm <= monitor.target() && settled);) {
      if (monitor.iterations_left() <= 0)
        return monitor.result(Outcome::iteration_limit);
      preconditioner.apply(residual_, preconditioned_);
      const double rz = layout.dot(residual_, preconditioned_);
      if (!(rz > 0))
        return monitor.result(std::isnan(rz) ? Outcome::not_finite : Outcome::indefinite_preconditioner);
      if (last_rz == 0)
        std::copy_n(z, n, p);
      else
        for (Index i = 0; i < n; ++i)
          p[i] = z[i] + rz / last_rz * p[i];
      last_rz = rz;

      layout.update_ghosts(direction_);
      const double curvature = sum_over_rows(layout, [&a = matrix.rows, p, q](Index i) {
        q[i] = a.row_times(i, p);
        return p[i] * q[i];
      });
      if (!(curvature > 0))
        return monitor.result(std::isnan(curvature) ? Outcome::not_finite : Outcome::indefinite_matrix);
      const double alpha = rz / curvature;
      norm = std::sqrt(sum_over_rows(layout, [solution = x.data(), alpha, p, q, r](Index i) {
        solution[i] += alpha * p[i];
        r[i] -= alpha * q[i];
        return r[i] * r[i];
      }));
      monitor.count_iteration(norm);

      if (monitor.is_lost_in_rounding(norm)) {
        settled = true;
        break;
      }
      settled = norm <= monitor.target() && increment_is_small(layout, alpha, direction_, x, rule);
    }
    if (!rule.confirms_residual && norm <= monitor.target())
      return monitor.result(Outcome::converged);
  }
}

} // namespace alisio
