#pragma once

#include <alisio/fem/space.h>

namespace alisio {

/// A space with its finest cells merged into their parents. Each node stays with its rank and in its order.
struct CoarseLevel {
  Space space;
  std::vector<CellKey> keys;
  /// Interpolates a local vector of this space at the owned nodes of the finer one.
  SparseMatrix prolongation;
  /// Each owned node's index in the finer space.
  std::vector<Index> finer_nodes;
};

/// The highest level of any rank's cells. Collective.
int finest_level(const Domain& domain, const std::vector<CellKey>& keys);

/// `keys` are those of the space's cells, not all of which may be of level zero. Collective.
CoarseLevel coarsen(const Space& space, const std::vector<CellKey>& keys);

} // namespace alisio
