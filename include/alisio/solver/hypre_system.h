#pragma once

#include <alisio/sparse/distributed_matrix.h>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

namespace alisio {

/// A matrix and two vectors in hypre's storage, with a BoomerAMG solver that is yet to be set up.
class HypreSystem {
public:
  /// Collective.
  explicit HypreSystem(const DistributedMatrix& original);
  ~HypreSystem();
  HypreSystem(const HypreSystem&) = delete;
  HypreSystem& operator=(const HypreSystem&) = delete;

  HYPRE_ParCSRMatrix matrix = nullptr;
  HYPRE_ParVector b = nullptr, x = nullptr;
  HYPRE_Solver boomer = nullptr;
};

} // namespace alisio
