#pragma once

#include <alisio/app/command.h>
#include <alisio/solver/solver_settings.h>
#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// A x = b from the files that a command line names, spread over the ranks.
struct MatrixSystem {
  /// b is A·1, unless the option `--rhs` names a file. Collective.
  explicit MatrixSystem(const Invocation& invocation);

  DistributedMatrix matrix;
  Vector b;
  bool solution_is_ones = true;
};

/// The subsection `Solver`, which is all that the parameters of a matrix may hold.
SolverSettings read_matrix_settings(const Parameters& parameters);

} // namespace alisio
