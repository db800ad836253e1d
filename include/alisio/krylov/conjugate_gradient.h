#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/krylov/stopping_rule.h>
#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// Preconditioned conjugate gradients. The object keeps its work vectors from solve to solve.
class ConjugateGradient {
public:
  /// Solves A x = b from the given x, a local vector. Only the owned entries of the result are current.
  /// A failure is returned, not thrown. Collective.
  Convergence solve(const DistributedMatrix& matrix, const Preconditioner& preconditioner, const Vector& b,
                    Vector& x, const StoppingRule& rule);

private:
  Vector residual_, preconditioned_, direction_, product_;
};

} // namespace alisio
