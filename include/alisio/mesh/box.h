#pragma once

#include <alisio/mesh/mesh_description.h>

#include <array>

namespace alisio {

/// A rectangle or a cuboid, divided evenly or graded toward its walls.
struct Box {
  Point low, high;
  std::array<Index, 3> cells{1, 1, 1};
  CellShape shape = CellShape::hexahedra;
  /// a for each axis, from 0 to below 1. Cells widen linearly from 1 − a times their mean width at both walls
  /// to 1 + a times in the middle: a fraction s of the way to the middle moves to (1 − a) s + a s².
  Point stretching;

  /// The coordinates between the cells along one axis.
  Vector grid_lines(int axis, int refinements = 0) const;
  double n_cells() const;
};

/// Vertices and cells are numbered with x fastest. Simplices split each square or cube around the diagonal
/// from its lowest corner, into two or six.
MeshDescription box_mesh(const Box& box);

/// The lowest and highest coordinates of the cells.
std::pair<Point, Point> bounds_of(const MeshDescription& mesh);

/// Puts the faces that lie on the sides of the bounding box in the groups `left`, `right`, (`front`, `back`,)
/// `bottom` and `top`, numbered from 0 in this order. A side without faces gets no group.
void name_sides(MeshDescription& mesh);

} // namespace alisio
