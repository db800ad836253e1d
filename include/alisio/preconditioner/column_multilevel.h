#pragma once

#include <alisio/preconditioner/incomplete_cholesky.h>
#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// How the unknowns of a mesh stand in vertical columns, all with the same levels.
struct Columns {
  Index n_levels = 1;
  /// For each owned and ghost unknown: its column times n_levels, plus its level.
  std::vector<Index> vertices;
  /// Row c lists column c and those that share a cell with it, on every rank. The values do not matter.
  SparseMatrix neighbours;
  /// For each column: whether its unknowns are fixed to zero.
  std::vector<bool> fixed;

  /// The owned unknowns column by column. Flat cells couple them most strongly up and down, and in this
  /// order an incomplete factorisation is exact for that.
  std::vector<Index> order(Index n_owned) const;
};

/// Coarse versions of M and N on ever fewer columns with all their levels, by smoothed aggregation of the
/// ground. They do not depend on ε, so a new ε costs factorisations only. Every rank holds all coarse levels.
class ColumnHierarchy {
public:
  /// M and N have the same pattern. Collective.
  ColumnHierarchy(const DistributedMatrix& m, const DistributedMatrix& n, const Columns& columns);

  /// Σ P_k (no-fill factor of M_k + ε N_k)⁻¹ P_kᵀ over the coarse levels, plus `finest`. The sum costs far
  /// less than a V-cycle, and takes its iterations nearly as independent of the mesh. It refers to this
  /// object.
  std::unique_ptr<Preconditioner> preconditioner(std::unique_ptr<Preconditioner> finest,
                                                 double epsilon) const;

private:
  class Sum;
  struct Level {
    /// To the next finer level; on the first, to this rank's owned unknowns.
    SparseMatrix prolongation;
    SparseMatrix m, n;
  };
  Communicator communicator_;
  std::vector<Level> levels_;
};

} // namespace alisio
