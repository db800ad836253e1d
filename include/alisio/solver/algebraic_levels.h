#pragma once

#include <alisio/solver/multigrid_settings.h>

namespace alisio {

/// The Galerkin matrices and prolongations that hypre's BoomerAMG builds below a matrix. With the `positions`
/// of its owned unknowns, the levels get theirs. Collective.
MultigridHierarchy algebraic_levels(const DistributedMatrix& matrix, Coarsening coarsening,
                                    const std::vector<Point>& positions);

} // namespace alisio
