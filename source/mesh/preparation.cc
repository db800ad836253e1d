#include <alisio/mesh/preparation.h>

#include <alisio/base/error.h>
#include <alisio/mesh/cell_geometry.h>

#include <algorithm>

namespace alisio {
namespace {
void drop_unused_vertices(MeshDescription& mesh) {
  std::vector<Index> number(mesh.vertices.size(), -1);
  for (const Index v : mesh.cell_vertices)
    number[v] = 0;
  Index n_used = 0;
  for (Index v = 0; v < count(number); ++v)
    if (number[v] == 0) {
      mesh.vertices[n_used] = mesh.vertices[v];
      number[v] = n_used++;
    }
  mesh.vertices.resize(n_used);
  for (Index& v : mesh.cell_vertices)
    v = number[v];

  const std::size_t n = vertices_per_face(mesh.shape);
  std::size_t n_kept = 0;
  for (std::size_t face = 0; face < mesh.face_patch.size(); ++face) {
    const auto first = mesh.face_vertices.begin() + face * n;
    if (std::any_of(first, first + n, [&](Index v) { return number[v] < 0; }))
      continue;
    std::transform(first, first + n, mesh.face_vertices.begin() + n_kept * n,
                   [&](Index v) { return number[v]; });
    mesh.face_patch[n_kept++] = mesh.face_patch[face];
  }
  mesh.face_vertices.resize(n_kept * n);
  mesh.face_patch.resize(n_kept);
}

void orient_cells(MeshDescription& mesh) {
  const ShapeFunctions at_centre(mesh.shape, reference_centre(mesh.shape));
  const std::size_t n = vertices_per_cell(mesh.shape);
  for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
    const Corners corners = corners_of(mesh, cell);
    const double determinant = Jacobian(at_centre, corners).determinant;
    const double h = diameter_of(mesh.shape, corners);
    if (!(std::abs(determinant) > 1e-15 * h * h * (at_centre.dimension == 3 ? h : 1))) {
      const Point centre = corners[0] + at_centre.offset_in(corners);
      throw InputError("The mesh has a cell without volume at ({:g}, {:g}, {:g}). Mesh the geometry again.",
                       centre.x, centre.y, centre.z);
    }
    if (determinant > 0)
      continue;
    // Exchanging the first two reference axes mirrors any of the shapes.
    Index* vertices = &mesh.cell_vertices[cell * n];
    std::swap(vertices[1], vertices[2]);
    if (mesh.shape == CellShape::hexahedra)
      std::swap(vertices[5], vertices[6]);
  }
}
} // namespace

void repair(MeshDescription& mesh) {
  if (mesh.n_cells() == 0)
    throw InputError("The mesh has no cells. Mesh its surfaces or volumes, not only their outlines.");
  drop_unused_vertices(mesh);
  orient_cells(mesh);
}

} // namespace alisio
