#pragma once

#include <alisio/base/communicator.h>
#include <alisio/mesh/mesh_description.h>

namespace alisio {

/// The rank of each cell, by recursive coordinate bisection. Each layer of cells at the same graph distance
/// from the `inlets` is bisected on its own, so the parts are strips along the flow, and a front has the
/// same share in each wherever it stands. Without inlets all cells form one layer.
std::vector<int> partition_cells(const MeshDescription& mesh, const std::vector<int>& inlets, int n_ranks);

/// A rank's own cells and those that touch them, in the order of the whole mesh.
struct MeshPart {
  /// Without the groups' names.
  MeshDescription mesh;
  /// Per cell: its index in the whole mesh, and its rank.
  std::vector<Index> cell_numbers;
  std::vector<int> cell_ranks;
};

/// Gives each rank its part of a mesh that the first rank holds. A rank that owns nothing gets one cell of
/// another's. Collective.
MeshPart scatter(const Communicator& communicator, const MeshDescription& mesh,
                 const std::vector<int>& cell_ranks);

} // namespace alisio
