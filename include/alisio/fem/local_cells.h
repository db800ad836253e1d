#pragma once

#include <alisio/mesh/domain.h>
#include <alisio/mesh/mesh_piece.h>
#include <alisio/sparse/layout.h>

namespace alisio {

/// A rank's cells and their nodes, copied from deal.II into plain arrays for the loops of a Space.
struct LocalCells {
  struct BoundaryFace {
    Index cell;
    int face, patch;
  };

  /// Its nodes are those of `layout`.
  MeshPiece piece;
  std::vector<int> regions;
  std::vector<BoundaryFace> boundary;
  /// Owned nodes are in deal.II's order, without the hanging ones, and a node on an interface goes to any of
  /// the ranks around it with the same chance. The ghosts are the other nodes of the owned cells.
  std::shared_ptr<const Layout> layout;
  /// Of the owned nodes.
  std::vector<Point> positions;

  /// The node at a vertex of the piece, or -1 if the vertex hangs.
  Index node_at(Index vertex) const {
    const SparseMatrix& weights = piece.nodes_to_vertices;
    return weights.end(vertex) == weights.begin(vertex) + 1 ? weights.columns[weights.begin(vertex)] : -1;
  }
};

/// Collective.
LocalCells local_cells_of(const Domain& domain);

} // namespace alisio
