#include <alisio/mesh/box.h>

#include <algorithm>

namespace alisio {
namespace {
/// The corners of the cells in one square or cube, all positively oriented.
std::vector<int> pattern_of(CellShape shape) {
  switch (shape) {
  case CellShape::triangles:
    return {0, 1, 3, 0, 3, 2};
  case CellShape::quadrilaterals:
    return {0, 1, 2, 3};
  case CellShape::tetrahedra:
    return {0, 1, 3, 7, 0, 3, 2, 7, 0, 2, 6, 7, 0, 6, 4, 7, 0, 4, 5, 7, 0, 5, 1, 7};
  default:
    return {0, 1, 2, 3, 4, 5, 6, 7};
  }
}

std::string side_name(int side, int dimension) {
  constexpr std::array names{"left", "right", "front", "back", "bottom", "top"};
  return names[side >= 2 && dimension == 2 ? side + 2 : side];
}
} // namespace

Vector Box::grid_lines(int axis, int refinements) const {
  if (axis >= dimension_of(shape))
    return {0};
  const std::size_t n = static_cast<std::size_t>(cells[axis]) << refinements;
  const double a = stretching[axis], half = (high[axis] - low[axis]) / 2;
  Vector lines(n + 1);
  for (std::size_t i = 0; i <= n; ++i) {
    const double s = 2.0 * std::min(i, n - i) / n, distance = half * ((1 - a) * s + a * s * s);
    lines[i] = 2 * i <= n ? low[axis] + distance : high[axis] - distance;
  }
  return lines;
}

double Box::n_cells() const {
  const int per_cube = count(pattern_of(shape)) / vertices_per_cell(shape);
  return 1.0 * cells[0] * cells[1] * cells[2] * per_cube;
}

MeshDescription box_mesh(const Box& box) {
  MeshDescription mesh;
  mesh.shape = box.shape;
  const Vector xs = box.grid_lines(0), ys = box.grid_lines(1), zs = box.grid_lines(2);
  for (const double z : zs)
    for (const double y : ys)
      for (const double x : xs)
        mesh.vertices.push_back({x, y, z});

  const auto [nx, ny, nz] = box.cells;
  const std::vector<int> pattern = pattern_of(box.shape);
  for (Index k = 0; k < nz; ++k)
    for (Index j = 0; j < ny; ++j)
      for (Index i = 0; i < nx; ++i)
        for (const int corner : pattern)
          mesh.cell_vertices.push_back(i + (corner & 1) +
                                       (nx + 1) * (j + (corner >> 1 & 1) + (ny + 1) * (k + (corner >> 2))));
  mesh.cell_region.assign(mesh.cell_vertices.size() / vertices_per_cell(box.shape), 0);
  mesh.regions = {Membership{Group{0, "box"}}};
  name_sides(mesh);
  return mesh;
}

std::pair<Point, Point> bounds_of(const MeshDescription& mesh) {
  Point low = mesh.vertices[mesh.cell_vertices.at(0)], high = low;
  for (const Index v : mesh.cell_vertices)
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], mesh.vertices[v][axis]);
      high[axis] = std::max(high[axis], mesh.vertices[v][axis]);
    }
  return {low, high};
}

void name_sides(MeshDescription& mesh) {
  const int dimension = dimension_of(mesh.shape);
  const std::size_t n = vertices_per_cell(mesh.shape);
  const auto [low, high] = bounds_of(mesh);
  std::vector<Index> face;
  for (int side = 0; side < 2 * dimension; ++side) {
    const int axis = side / 2;
    const double wall = side % 2 == 0 ? low[axis] : high[axis], tolerance = 1e-10 * (high[axis] - low[axis]);
    const std::size_t n_before = mesh.face_patch.size();
    for (auto cell = mesh.cell_vertices.begin(); cell != mesh.cell_vertices.end(); cell += n) {
      face.clear();
      std::copy_if(cell, cell + n, std::back_inserter(face),
                   [&](Index v) { return std::abs(mesh.vertices[v][axis] - wall) <= tolerance; });
      if (count(face) == vertices_per_face(mesh.shape)) {
        mesh.face_vertices.insert(mesh.face_vertices.end(), face.begin(), face.end());
        mesh.face_patch.push_back(count(mesh.patches));
      }
    }
    if (mesh.face_patch.size() > n_before)
      mesh.patches.push_back({Group{side, side_name(side, dimension)}});
  }
}

} // namespace alisio
