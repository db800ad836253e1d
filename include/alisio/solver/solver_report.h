#pragma once

#include <alisio/base/types.h>

#include <map>
#include <string>

namespace alisio {

/// What a solver is and what it has done, over all ranks and all solves so far.
/// `add_to_summary` in output/solver_summary.h copies it into a run's summary.
struct SolverReport {
  std::string method, preconditioner, ordering;
  /// Why `automatic` chose them; empty if the user did.
  std::string reason;
  std::int64_t solves = 0, iterations = 0;
  /// Both triangles of the matrix; for the factor see Preconditioner::n_entries.
  GlobalIndex matrix_entries = 0, factor_entries = 0;
  /// Of the last solve.
  double relative_residual = 0;
  /// Whether every solve met its tolerance. One that rounding stopped short of it succeeds, but has not.
  bool converged = true;
  double setup_seconds = 0, solve_seconds = 0;
  /// Further results, by their path in the summary: `solver/shift`, `multigrid/levels`.
  std::map<std::string, double> figures;

  /// Becomes the report of a later solver, but keeps count of the work of both.
  void follow_with(SolverReport later) {
    later.solves += solves;
    later.iterations += iterations;
    later.setup_seconds += setup_seconds;
    later.solve_seconds += solve_seconds;
    later.converged = later.converged && converged;
    *this = std::move(later);
  }
};

} // namespace alisio
