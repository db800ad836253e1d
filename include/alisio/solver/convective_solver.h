#pragma once

#include <alisio/solver/linear_solver.h>

namespace alisio {

/// A LinearSolver for steady convection and diffusion. Where the settings leave the choice open, it tries
/// GMRES with geometric multigrid (if the hints have levels), then with algebraic multigrid, and then what
/// LinearSolver would take, and says so each time that it gives one up. Everything is collective.
class ConvectiveSolver {
public:
  /// Whether the hints are worth their geometric levels. On simplices, algebraic ones do better.
  static bool uses_geometric_levels(const SolverSettings& settings, GlobalIndex n_unknowns,
                                    bool on_simplices);

  /// The matrix must outlive the solver.
  ConvectiveSolver(const DistributedMatrix& matrix, const SolverSettings& settings, SolverHints hints = {});

  /// As LinearSolver::solve.
  Convergence solve(const Vector& b, Vector& x, const SolveOptions& options = {});

  /// Its iterations and times include those of the choices given up.
  SolverReport report() const;

private:
  void set_up();
  void give_up(const std::string& failure);

  const DistributedMatrix& matrix_;
  SolverHints hints_;
  /// The current one is first.
  std::vector<SolverSettings> choices_;
  std::optional<LinearSolver> solver_;
  SolverReport spent_;
};

} // namespace alisio
