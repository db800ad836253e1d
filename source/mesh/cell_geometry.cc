#include <alisio/mesh/cell_geometry.h>

#include <algorithm>

namespace alisio {

double diameter_of(CellShape shape, const Corners& corners) {
  const int n = vertices_per_cell(shape);
  double square = 0;
  const auto span = [&](int v, int w) {
    square = std::max(square, dot(corners[v] - corners[w], corners[v] - corners[w]));
  };
  if (is_simplex(shape))
    for (int v = 1; v < n; ++v)
      for (int w = 0; w < v; ++w)
        span(v, w);
  else
    for (int v = 0; v < n / 2; ++v)
      span(v, n - 1 - v);
  return std::sqrt(square);
}

Point reference_vertex(CellShape shape, int vertex) {
  Point point;
  for (int axis = 0; axis < dimension_of(shape); ++axis)
    point[axis] = is_simplex(shape) ? vertex == axis + 1 : (vertex >> axis) & 1;
  return point;
}

Point reference_centre(CellShape shape) {
  const double c = is_simplex(shape) ? 1.0 / vertices_per_cell(shape) : 0.5;
  return {c, c, dimension_of(shape) == 3 ? c : 0};
}

int faces_per_cell(CellShape shape) {
  return is_simplex(shape) ? dimension_of(shape) + 1 : 2 * dimension_of(shape);
}

std::vector<int> vertices_of_face(CellShape shape, int face) {
  std::vector<int> vertices;
  const int opposite = shape == CellShape::triangles ? (face + 2) % 3 : 3 - face;
  for (int v = 0; v < vertices_per_cell(shape); ++v)
    if (is_simplex(shape) ? v != opposite : ((v >> (face / 2)) & 1) == face % 2)
      vertices.push_back(v);
  return vertices;
}

ShapeFunctions::ShapeFunctions(CellShape shape, const Point& reference)
    : dimension(dimension_of(shape)), n_vertices(vertices_per_cell(shape)) {
  if (is_simplex(shape)) {
    values[0] = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      values[axis + 1] = reference[axis];
      values[0] -= reference[axis];
      gradients[axis + 1][axis] = 1;
      gradients[0][axis] = -1;
    }
    return;
  }
  for (int v = 0; v < n_vertices; ++v) {
    Point factor{1, 1, 1}, slope;
    for (int axis = 0; axis < dimension; ++axis) {
      const bool upper = (v >> axis) & 1;
      factor[axis] = upper ? reference[axis] : 1 - reference[axis];
      slope[axis] = upper ? 1 : -1;
    }
    values[v] = factor.x * factor.y * factor.z;
    gradients[v] = {slope.x * factor.y * factor.z, factor.x * slope.y * factor.z,
                    factor.x * factor.y * slope.z};
  }
}

} // namespace alisio
