#pragma once

#include <alisio/base/types.h>

#include <string>

namespace alisio {

enum class CellShape { triangles, quadrilaterals, tetrahedra, hexahedra };

inline int dimension_of(CellShape shape) {
  return shape <= CellShape::quadrilaterals ? 2 : 3;
}
inline bool is_simplex(CellShape shape) {
  return shape == CellShape::triangles || shape == CellShape::tetrahedra;
}
inline int vertices_per_cell(CellShape shape) {
  return is_simplex(shape) ? dimension_of(shape) + 1 : 1 << dimension_of(shape);
}
inline int vertices_per_face(CellShape shape) {
  return is_simplex(shape) ? dimension_of(shape) : 1 << (dimension_of(shape) - 1);
}

/// A group of cells or boundary faces, which a parameter file calls by its name (if it has one) or number.
struct Group {
  int number = 0;
  std::string name;
};

/// The groups that some cells or faces belong to: none, one, or several where groups overlap.
/// Cells with the same groups form a region, and boundary faces with the same groups a patch.
using Membership = std::vector<Group>;

/// A whole mesh as plain arrays, in metres: what readers and generators produce, on the first rank only.
struct MeshDescription {
  CellShape shape = CellShape::tetrahedra;
  std::vector<Point> vertices;
  /// vertices_per_cell indices for each cell, in deal.II's order (x fastest in a hexahedron).
  std::vector<Index> cell_vertices;
  /// Each cell's index in `regions`.
  std::vector<int> cell_region;
  std::vector<Membership> regions = {{}};

  /// vertices_per_face indices, in any order, for each face that is in a group. Inner faces are passed over.
  std::vector<Index> face_vertices;
  /// Each such face's index in `patches`. Patch 0 is the rest of the boundary.
  std::vector<int> face_patch;
  std::vector<Membership> patches = {{}};

  Index n_cells() const { return count(cell_region); }
};

} // namespace alisio
