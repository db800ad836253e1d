#pragma once

#include <alisio/mesh/mesh_description.h>

#include <array>

namespace alisio {

constexpr int most_corners = 8;
/// A cell's vertices in deal.II's order; the first vertices_per_cell count.
using Corners = std::array<Point, most_corners>;

/// Of a cell of a MeshDescription or a MeshPiece.
template <typename Mesh>
Corners corners_of(const Mesh& mesh, Index cell) {
  const std::size_t n = vertices_per_cell(mesh.shape);
  Corners corners;
  for (std::size_t v = 0; v < n; ++v)
    corners[v] = mesh.vertices[mesh.cell_vertices[cell * n + v]];
  return corners;
}

/// The longest edge of a simplex, and otherwise the longest diagonal.
double diameter_of(CellShape shape, const Corners& corners);

/// The unit simplex, square or cube, with deal.II's numbers for its vertices and faces.
Point reference_vertex(CellShape shape, int vertex);
Point reference_centre(CellShape shape);
int faces_per_cell(CellShape shape);
std::vector<int> vertices_of_face(CellShape shape, int face);

/// Each vertex's linear (on hexahedra, trilinear) function at a point ξ of the reference cell.
struct ShapeFunctions {
  ShapeFunctions(CellShape shape, const Point& reference);

  /// x(ξ) − x(0), which keeps its digits far from the origin.
  Point offset_in(const Corners& corners) const {
    Point offset;
    for (int v = 1; v < n_vertices; ++v)
      offset += values[v] * (corners[v] - corners[0]);
    return offset;
  }

  int dimension, n_vertices;
  std::array<double, most_corners> values{};
  /// With respect to ξ.
  std::array<Point, most_corners> gradients;
};

/// J = ∂x/∂ξ. A plane cell counts as a prism of unit height.
struct Jacobian {
  Jacobian(const ShapeFunctions& functions, const Corners& corners) {
    Point a, b, c{0, 0, functions.dimension == 2 ? 1.0 : 0.0};
    for (int v = 1; v < functions.n_vertices; ++v) {
      const Point edge = corners[v] - corners[0];
      a += functions.gradients[v].x * edge;
      b += functions.gradients[v].y * edge;
      c += functions.gradients[v].z * edge;
    }
    determinant = dot(a, cross(b, c));
    const double scale = 1 / determinant;
    inverse = {scale * cross(b, c), scale * cross(c, a), scale * cross(a, b)};
  }

  /// J⁻ᵀ g: a gradient with respect to ξ as one with respect to x.
  Point to_real(const Point& gradient) const {
    return gradient.x * inverse[0] + gradient.y * inverse[1] + gradient.z * inverse[2];
  }
  /// J⁻¹ d: a step in x as one in ξ.
  Point to_reference(const Point& step) const {
    return {dot(inverse[0], step), dot(inverse[1], step), dot(inverse[2], step)};
  }

  double determinant;
  /// The rows of J⁻¹.
  std::array<Point, 3> inverse;
};

} // namespace alisio
