#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/krylov/stopping_rule.h>
#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// Restarted GMRES, preconditioned from the right, so that it minimises the residual of A x = b itself.
/// It has no rule for increments. The object keeps its basis, which grows as needed, from solve to solve.
class Gmres {
public:
  explicit Gmres(int restart) : restart_(restart) {}

  /// Solves A x = b from the given x, a local vector. Only the owned entries of the result are current.
  /// A failure is returned, not thrown. Collective.
  Convergence solve(const DistributedMatrix& matrix, const Preconditioner& preconditioner, const Vector& b,
                    Vector& x, const StoppingRule& rule);

private:
  int restart_;
  std::vector<Vector> basis_;
};

} // namespace alisio
