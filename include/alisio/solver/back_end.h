#pragma once

#include <alisio/solver/preconditioner_registry.h>

namespace alisio {

/// A method that has been set up for one matrix. LinearSolver chooses and owns one.
class BackEnd {
public:
  virtual ~BackEnd() = default;
  /// As ConjugateGradient::solve.
  virtual Convergence solve(const Vector& b, Vector& x, const StoppingRule& rule) = 0;
};

/// CHOLMOD's Cholesky factorisation if the matrix may be positive definite and proves so, else UMFPACK's LU,
/// on the first rank. Its iterations are steps of iterative refinement.
std::unique_ptr<BackEnd> make_direct_solver(const SolverSetup& setup, bool may_be_positive_definite);

std::unique_ptr<BackEnd> make_petsc_solver(const SolverSetup& setup, bool may_be_positive_definite);

} // namespace alisio
