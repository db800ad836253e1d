#pragma once

#include <alisio/krylov/gmres.h>
#include <alisio/preconditioner/frontal_blocks.h>
#include <alisio/solver/linear_solver.h>
#include <alisio/solver/nonlinear_system.h>

namespace alisio {

/// Of the subsection `Solver`, whose tolerance is that of the nonlinear residual.
SolverSettings jacobian_solver_defaults();

/// Solves the linear systems of Newton's method. With `frontal ilu` the factors come straight from the
/// elements and serve later Jacobians too, for as long as that is cheaper than new ones. Any other solver is
/// set up afresh for each Jacobian. Everything is collective.
///
/// Each equation is weighted by the reciprocal of the largest entry in its row of the first Jacobian, so that
/// norms of residuals do not depend on the units of the equations.
class JacobianSolver {
public:
  JacobianSolver(const NonlinearSystem& system, SolverSettings settings);

  /// Takes the Jacobian at x for the solves to come.
  void linearise(const Vector& x, double lambda);
  /// The next solve factorises.
  void discard_factors();

  /// F with the weights of the equations, after the first `linearise`.
  Vector weighted_residual(const Vector& x, double lambda) const;
  /// J step = weighted residual, to a relative tolerance. Leaves the ghosts of `step` up to date.
  Convergence solve(const Vector& residual, Vector& step, double tolerance);

  int n_factorisations() const { return n_factorisations_; }
  const SolverReport& report() const { return report_; }
  /// Of the latest frontal factors, if any.
  const std::optional<FrontalIndicators>& indicators() const { return indicators_; }

private:
  Convergence solve_with_front(const Vector& residual, Vector& step, double tolerance);
  Convergence solve_otherwise(const Vector& residual, Vector& step, double tolerance);
  void factorise();
  Convergence iterate(const Vector& residual, Vector& step, double tolerance, int max_iterations);

  const NonlinearSystem& system_;
  SolverSettings settings_;
  /// Where the Jacobian was taken.
  Vector x_;
  double lambda_ = 0;
  ElementMatrices elements_;
  Vector weights_;
  /// With the weights.
  DistributedMatrix jacobian_;

  ElementPlan plan_;
  std::unique_ptr<FrontalBlocks> factors_;
  std::optional<FrontalIndicators> indicators_;
  Gmres gmres_;
  std::optional<LinearSolver> other_solver_;

  /// Since the factors were made. Work is counted in iterations, and starts with what the factors cost.
  struct Use {
    bool jacobian_changed = false;
    int solves = 0, first_iterations = 0;
    double factor_work = 0, work = 0, iterations_per_digit = 0;
  } use_;
  int n_factorisations_ = 0;
  SolverReport report_;
};

} // namespace alisio
