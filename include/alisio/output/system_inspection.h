#pragma once

#include <alisio/output/run.h>
#include <alisio/solver/solver_settings.h>
#include <alisio/sparse/distributed_matrix.h>

// What `Solver/Export system` and `Solver/Diagnostics` ask for. The first rank gathers the matrices.
namespace alisio {

/// A model calls this with its first system, whose fixed unknowns have been eliminated. It writes matrix.mtx
/// and rhs.mtx, or two pictures of the sparsity and the summary's `diagnostics`, or nothing. Collective.
void inspect_system(Run& run, const SolverSettings& settings, const DistributedMatrix& matrix,
                    const Vector& b, const std::vector<int>& blocks = {});

/// Sets `diagnostics/critical_time_step` from M and D + G + Gᵀ, without the unknowns marked as fixed.
/// Collective.
void report_critical_time_step(Run& run, const DistributedMatrix& mass,
                               const DistributedMatrix& symmetric_part, const std::vector<bool>& fixed);

} // namespace alisio
