#pragma once

#include <alisio/mesh/mesh_description.h>
#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// One rank's cells with each vertex once, as result files store them.
struct MeshPiece {
  CellShape shape = CellShape::tetrahedra;
  std::vector<Point> vertices;
  /// vertices_per_cell indices for each cell, in deal.II's order.
  std::vector<Index> cell_vertices;
  /// Takes a local vector of nodal values, ghosts included, to the vertices, some of which may be hanging.
  SparseMatrix nodes_to_vertices;
};

} // namespace alisio
