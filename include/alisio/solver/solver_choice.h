#pragma once

#include <alisio/solver/linear_solver.h>
#include <alisio/sparse/matrix_traits.h>

namespace alisio {

/// Settings in which neither the method nor the preconditioner is `automatic`.
struct SolverChoice {
  SolverSettings settings;
  /// Empty where the user has chosen.
  std::string reason;
};

/// Settles what is `automatic` as CG or GMRES with a preconditioner.
SolverChoice choose_krylov_solver(SolverSettings settings, const MatrixTraits& traits);

/// What to try, in order: more than one only if the user left the choice open. Throws if the user's choice
/// cannot solve such a matrix.
std::vector<SolverChoice> choose_solvers(const SolverSettings& settings, const SolverHints& hints,
                                         const MatrixTraits& traits, GlobalIndex n_rows);

} // namespace alisio
