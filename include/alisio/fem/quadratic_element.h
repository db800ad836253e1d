#pragma once

#include <alisio/mesh/cell_geometry.h>
#include <alisio/mesh/mesh_piece.h>

namespace alisio {

/// Where the nodes of the quadratic (on hexahedra, triquadratic) element lie in the reference cell. The
/// vertices come first. Saved flows depend on this order.
const std::vector<Point>& quadratic_nodes(CellShape shape);
/// The node at a position in the reference cell.
int quadratic_node_at(CellShape shape, const Point& reference);

/// Each node's function at a point ξ of the reference cell, with its gradient with respect to ξ.
struct QuadraticFunctions {
  QuadraticFunctions(CellShape shape, const Point& reference);

  Vector values;
  std::vector<Point> gradients;
};

/// Cells with straight edges and the nodes of the quadratic element.
struct QuadraticMesh {
  CellShape shape = CellShape::tetrahedra;
  std::vector<Point> positions;
  /// nodes_per_cell() indices for each cell.
  std::vector<Index> cell_nodes;

  std::size_t nodes_per_cell() const { return quadratic_nodes(shape).size(); }
  Index n_cells() const { return static_cast<Index>(cell_nodes.size() / nodes_per_cell()); }
  const Index* nodes_of(Index cell) const { return &cell_nodes[cell * nodes_per_cell()]; }
  Corners corners(Index cell) const;

  /// The first n cells, each split so that every node is a vertex: for pictures.
  MeshPiece subdivided(Index n) const;

  /// Row p holds the functions' values at point p, and is empty if the point lies outside the first n cells
  /// by more than `reach` times the size of a cell.
  SparseMatrix interpolation(Index n, const std::vector<Point>& points, double reach = 1e-8) const;
};

} // namespace alisio
