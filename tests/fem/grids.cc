#include "grids.h"

#include <alisio/mesh/cell_geometry.h>

#include <algorithm>

namespace alisio::test {

MeshDescription unit_grid(CellShape shape, int n) {
  const int d = dimension_of(shape);
  const std::array stride{1, n + 1, (n + 1) * (n + 1)};
  MeshDescription mesh;
  mesh.shape = shape;
  mesh.regions = {{}, {{7, "right half"}}};
  mesh.patches = {{}, {{1, "left"}}};
  for (int v = 0; v < stride[d - 1] * (n + 1); ++v) {
    const std::array at{v % (n + 1), v / (n + 1) % (n + 1), v / stride[2]};
    mesh.vertices.push_back(Point{double(at[0]) / n, double(at[1]) / n, double(at[2]) / n});
    if (std::count(at.begin(), at.end(), n) > 0)
      continue;
    std::array axes{0, 1, 2};
    do {
      for (int k = 0, corner = v; k < vertices_per_cell(shape); corner += stride[axes[k++ % 3]])
        mesh.cell_vertices.push_back(
            is_simplex(shape) ? corner : v + k % 2 + k / 2 % 2 * stride[1] + k / 4 * stride[2]);
      mesh.cell_region.push_back(2 * at[0] >= n);
    } while (is_simplex(shape) && std::next_permutation(axes.begin(), axes.begin() + d));
  }
  for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
    std::vector<Index> face;
    std::copy_n(&mesh.cell_vertices[cell * vertices_per_cell(shape)], vertices_per_cell(shape),
                std::back_inserter(face));
    face.erase(std::remove_if(face.begin(), face.end(), [&](Index v) { return v % (n + 1) > 0; }),
               face.end());
    if (count(face) == vertices_per_face(shape)) {
      mesh.face_vertices.insert(mesh.face_vertices.end(), face.begin(), face.end());
      mesh.face_patch.push_back(1);
    }
  }
  return mesh;
}

MeshDescription distorted(MeshDescription mesh) {
  const bool solid = dimension_of(mesh.shape) == 3;
  for (Point& p : mesh.vertices)
    p +=
        p.x * (1 - p.x) * p.y * (1 - p.y) * (solid ? 4 * p.z * (1 - p.z) : 1) * Point{0.9, -0.6, solid * 0.7};
  return mesh;
}

Vector interpolate(const Space& space, const std::function<double(const Point&)>& function) {
  Vector field;
  std::transform(space.positions().begin(), space.positions().end(), std::back_inserter(field), function);
  return field;
}

} // namespace alisio::test
