#pragma once

#include <alisio/solver/newton.h>

namespace alisio {

/// How far continuation came.
struct Continuation {
  /// The greatest λ at which the equations were solved; none if not even at zero.
  std::optional<double> reached;
  /// If that is not 1: the λ that failed last, and how.
  double failed_at = 0;
  std::string failure;
  int n_stages = 0;
};

/// Solves at λ = 0 and then raises λ to 1, by factors that grow while Newton's method has it easy and shrink
/// when it fails; or, if not `in_stages`, at once. Leaves the solution at `reached` in x. Collective.
Continuation continue_to_one(Newton& newton, Vector& x, bool in_stages);

} // namespace alisio
