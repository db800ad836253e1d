#pragma once

#include <alisio/sparse/distributed_matrix.h>

// Walks over the graph of a matrix with a symmetric pattern, across all ranks. Each gives a number for every
// owned and ghost node, and is collective.
namespace alisio {

/// The fewest edges from a node to any of the sources; infinite where none can be reached.
Vector distance_from(const DistributedMatrix& graph, const std::vector<bool>& sources);

/// Numbers from zero the connected parts in which all nodes have the same kind.
std::vector<int> connected_parts(const DistributedMatrix& graph, const std::vector<int>& kinds);

} // namespace alisio
