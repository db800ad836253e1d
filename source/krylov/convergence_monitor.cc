#include <alisio/krylov/convergence_monitor.h>

#include <algorithm>
#include <limits>

namespace alisio {
namespace {
constexpr double epsilon = std::numeric_limits<double>::epsilon();
} // namespace

ConvergenceMonitor::ConvergenceMonitor(const DistributedMatrix& matrix, const Vector& b, Vector& x,
                                       const StoppingRule& rule)
    : matrix_(matrix), b_(b), rule_(rule), reference_(rule.reference_norm.value_or(0)) {
  if (count(x) < matrix.layout->n_local())
    x.resize(matrix.layout->n_local());
  if (reference_ == 0)
    reference_ = matrix.layout->norm(b);
  if (reference_ == 0) {
    std::fill(x.begin(), x.end(), 0.0);
    reference_ = 1;
  }
}

bool ConvergenceMonitor::ends_at(double residual, const Vector& x) {
  revise_estimate(residual);
  const double reduction = cycle_start_ ? residual / *cycle_start_ : 0;
  cycle_start_ = residual;

  if (!std::isfinite(residual) || !std::isfinite(reference_))
    result_.outcome = Outcome::not_finite;
  else if (residual <= target())
    result_.outcome = Outcome::converged;
  else if (reduction > 0.5 && is_rounding_error(residual, x))
    result_.outcome = Outcome::attainable_accuracy;
  else if (iterations_left() <= 0)
    result_.outcome = Outcome::iteration_limit;
  else if (reduction > 0.999)
    result_.outcome = Outcome::stagnation;
  else
    return false;
  return true;
}

void ConvergenceMonitor::count_iteration(double estimate) {
  ++result_.iterations;
  revise_estimate(estimate);
}

void ConvergenceMonitor::revise_estimate(double estimate) {
  result_.history.resize(result_.iterations + 1);
  result_.history.back() = result_.relative_residual = estimate / reference_;
}

bool ConvergenceMonitor::is_lost_in_rounding(double estimate) const {
  return estimate <= epsilon * cycle_start_.value_or(0);
}

Convergence ConvergenceMonitor::result(Outcome outcome) {
  result_.outcome = outcome;
  return result();
}

bool ConvergenceMonitor::is_rounding_error(double residual, const Vector& x) const {
  // A singular system without a solution also ends at its rounding error, but that of a huge x.
  constexpr double largest_credible = 1e-4;
  if (residual > largest_credible * reference_)
    return false;
  // Merely evaluating b − A x makes errors of the order of ε (|b| + |A| |x|).
  const SparseMatrix& a = matrix_.rows;
  double squares = 0;
  for (Index i = 0; i < a.n_rows(); ++i) {
    double size = std::abs(b_[i]);
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      size += std::abs(a.values[k] * x[a.columns[k]]);
    squares += size * size;
  }
  return residual <= 8 * epsilon * std::sqrt(matrix_.layout->communicator().sum(squares));
}

} // namespace alisio
