#pragma once

#include <alisio/mesh/mesh_piece.h>

#include <limits>

namespace alisio {

struct Location {
  /// -1 for a point in no cell.
  Index cell = -1;
  Point reference;
  /// How far the point lies beyond the cell's faces, in metres; negative inside. Unlike a distance in the
  /// reference cell, this means the same on a flat cell as on a regular one.
  double overshoot = std::numeric_limits<double>::infinity();
};

/// Where each point lies among the piece's cells. One that is outside a cell by less than `reach` times its
/// size counts as inside, unless another cell fits better.
std::vector<Location> locate_points(const MeshPiece& piece, const std::vector<Point>& points,
                                    double reach = 1e-8);

} // namespace alisio
