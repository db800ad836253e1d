#include <alisio/krylov/gmres.h>

#include <alisio/krylov/convergence_monitor.h>

#include <algorithm>

namespace alisio {
namespace {
/// min ‖β e₁ − H y‖ for a Hessenberg matrix H that grows by columns and is kept triangular by Givens
/// rotations.
class HessenbergProblem {
public:
  explicit HessenbergProblem(double beta) : right_side_{beta} {}

  Index n_columns() const { return count(columns_); }
  double residual() const { return std::abs(right_side_.back()); }

  /// Returns false, and adds nothing, if the column depends on the earlier ones or is not finite.
  bool add(Vector column) {
    const Index j = n_columns();
    for (Index i = 0; i < j; ++i)
      rotate(rotations_[i], column[i], column[i + 1]);
    const double length = std::hypot(column[j], column[j + 1]);
    if (!std::isnormal(length))
      return false;
    rotations_.push_back({column[j] / length, column[j + 1] / length});
    column[j] = length;
    right_side_.push_back(0);
    rotate(rotations_[j], right_side_[j], right_side_[j + 1]);
    columns_.push_back(std::move(column));
    return true;
  }

  Vector solution() const {
    Vector y(right_side_.begin(), right_side_.end() - 1);
    for (Index j = n_columns() - 1; j >= 0; --j) {
      y[j] /= columns_[j][j];
      for (Index i = 0; i < j; ++i)
        y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

private:
  struct Rotation {
    double cosine, sine;
  };
  static void rotate(const Rotation& rotation, double& a, double& b) {
    const double first = rotation.cosine * a + rotation.sine * b;
    b = rotation.cosine * b - rotation.sine * a;
    a = first;
  }

  std::vector<Vector> columns_;
  std::vector<Rotation> rotations_;
  Vector right_side_;
};

void add_multiple(Index n, double factor, const Vector& x, Vector& y) {
  for (Index i = 0; i < n; ++i)
    y[i] += factor * x[i];
}

void divide(Vector& x, double divisor) {
  const double factor = 1 / divisor;
  for (double& entry : x)
    entry *= factor;
}
} // namespace

Convergence Gmres::solve(const DistributedMatrix& matrix, const Preconditioner& preconditioner,
                         const Vector& b, Vector& x, const StoppingRule& rule) {
  const Layout& layout = *matrix.layout;
  const Index n = layout.n_owned();
  ConvergenceMonitor monitor(matrix, b, x, rule);
  Vector z = layout.zeros();
  basis_.resize(std::max<std::size_t>(basis_.size(), 1));

  for (;;) {
    basis_[0].resize(n);
    double length = matrix.residual(b, x, basis_[0]);
    if (monitor.ends_at(length, x))
      return monitor.result();

    HessenbergProblem problem(length);
    for (Index j = 0; j < restart_ && monitor.iterations_left() > 0; ++j) {
      basis_.resize(std::max<std::size_t>(basis_.size(), j + 2));
      divide(basis_[j], length);
      preconditioner.apply(basis_[j], z);
      Vector& next = basis_[j + 1];
      matrix.multiply(z, next);

      Vector column(j + 2);
      for (Index i = 0; i <= j; ++i) { // modified Gram-Schmidt
        column[i] = layout.dot(next, basis_[i]);
        add_multiple(n, -column[i], basis_[i], next);
      }
      column[j + 1] = length = layout.norm(next);
      if (!std::isfinite(length))
        return monitor.result(Outcome::not_finite);
      if (!problem.add(std::move(column)))
        break;
      monitor.count_iteration(problem.residual());
      if (problem.residual() <= monitor.target() || monitor.is_lost_in_rounding(problem.residual()))
        break;
    }

    const Vector y = problem.solution();
    Vector step(n, 0.0);
    for (Index j = 0; j < count(y); ++j)
      add_multiple(n, y[j], basis_[j], step);
    preconditioner.apply(step, z);
    add_multiple(n, 1, z, x);
  }
}

} // namespace alisio
