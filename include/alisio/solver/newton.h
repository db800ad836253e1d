#pragma once

#include <alisio/solver/jacobian_solver.h>

namespace alisio {

/// The subsection `Newton`.
struct NewtonSettings {
  enum class Scheme { newton, shamanskii };

  static NewtonSettings read(const Section& root);

  Scheme scheme = Scheme::newton;
  /// Jacobians at one value of λ.
  int max_steps = 15;
  bool continuation = true;
};

/// The state after a step of Newton's method, or with `step` zero before the first.
struct NewtonStep {
  double lambda = 0;
  int step = 0;
  /// Relative to that of the first guess of the whole solve.
  double residual = 0;
  double damping = 1;
  int linear_iterations = 0;
  /// Since the whole solve began.
  int factorisations = 0;
};

/// Inexact Newton with backtracking. Shamanskii's scheme keeps each Jacobian, with its factors, for as long
/// as the steps that it gives shrink the residual quickly. Everything is collective.
class Newton {
public:
  using Observer = std::function<void(const NewtonStep&)>;
  struct Result {
    /// Empty after a success.
    std::string failure;
    int n_jacobians = 0;
  };

  /// `first_guess` sets the scale of the residual, to which `Solver/Tolerance` refers.
  Newton(const NonlinearSystem& system, const NewtonSettings& settings, const SolverSettings& solver,
         const Vector& first_guess, Observer observe);

  /// Improves x until the residual meets the tolerance, or has fallen by the factor `enough`.
  Result solve(Vector& x, double lambda, double enough = 0);

  /// Relative, as in a NewtonStep.
  double residual_at(const Vector& x, double lambda) const;

  const NonlinearSystem& system() const { return system_; }
  const JacobianSolver& linear_solver() const { return linear_; }

private:
  struct Iterate {
    Vector x, residual;
    double norm = 0, damping = 1;
  };
  Iterate evaluate(Vector x, double lambda) const;
  std::optional<Iterate> search_line(const Iterate& from, const Vector& step, double lambda,
                                     int halvings) const;
  std::string explain(const Convergence& linear) const;

  const NonlinearSystem& system_;
  NewtonSettings settings_;
  double tolerance_, scale_ = 1;
  JacobianSolver linear_;
  Observer observe_;
};

} // namespace alisio
