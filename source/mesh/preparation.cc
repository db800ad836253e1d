#include <alisio/mesh/preparation.h>

#include <alisio/base/error.h>
#include <alisio/mesh/cell_geometry.h>

#include <algorithm>
#include <unordered_map>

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

/// Splits segments, triangles and tetrahedra, and adds the middle of each edge to the vertices once.
class Splitter {
public:
  explicit Splitter(std::vector<Point>& vertices) : vertices_(vertices) {}

  void split(const Index* parent, int n, std::vector<Index>& children) {
    // One child at each corner; what is left is a triangle or an octahedron.
    for (int corner = 0; corner < n; ++corner)
      for (int v = 0; v < n; ++v)
        children.push_back(middle(parent[corner], parent[v]));
    const auto m = [&](int a, int b) { return middle(parent[a], parent[b]); };
    if (n == 3)
      children.insert(children.end(), {m(0, 1), m(1, 2), m(0, 2)});
    if (n == 4)
      split_octahedron({{{m(0, 1), m(2, 3)}, {m(0, 2), m(1, 3)}, {m(0, 3), m(1, 2)}}}, children);
  }

private:
  using Edge = std::array<Index, 2>;

  /// Around the shortest diagonal, which keeps repeated splitting from flattening the cells.
  void split_octahedron(std::array<Edge, 3> diagonals, std::vector<Index>& children) const {
    const auto length = [&](const Edge& edge) { return norm(vertices_[edge[0]] - vertices_[edge[1]]); };
    for (int d = 1; d < 3; ++d)
      if (length(diagonals[d]) < (1 - 1e-9) * length(diagonals[0]))
        std::swap(diagonals[0], diagonals[d]);
    for (const Index a : diagonals[1])
      for (const Index b : diagonals[2])
        children.insert(children.end(), {diagonals[0][0], diagonals[0][1], a, b});
  }

  Index middle(Index a, Index b) {
    if (a == b)
      return a;
    const GlobalIndex edge = GlobalIndex{std::min(a, b)} << 32 | std::max(a, b);
    const auto [entry, is_new] = middles_.try_emplace(edge, count(vertices_));
    if (is_new)
      vertices_.push_back(0.5 * (vertices_[a] + vertices_[b]));
    return entry->second;
  }

  std::vector<Point>& vertices_;
  std::unordered_map<GlobalIndex, Index> middles_;
};
} // namespace

void repair(MeshDescription& mesh) {
  if (mesh.n_cells() == 0)
    throw InputError("The mesh has no cells. Mesh its surfaces or volumes, not only their outlines.");
  drop_unused_vertices(mesh);
  orient_cells(mesh);
}

MeshDescription subdivided(const MeshDescription& mesh) {
  MeshDescription fine{mesh.shape, mesh.vertices, {}, {}, mesh.regions, {}, {}, mesh.patches};
  Splitter splitter(fine.vertices);
  const int d = dimension_of(mesh.shape);
  for (std::size_t cell = 0; cell < mesh.cell_region.size(); ++cell) {
    splitter.split(&mesh.cell_vertices[cell * (d + 1)], d + 1, fine.cell_vertices);
    fine.cell_region.insert(fine.cell_region.end(), 1 << d, mesh.cell_region[cell]);
  }
  for (std::size_t face = 0; face < mesh.face_patch.size(); ++face) {
    splitter.split(&mesh.face_vertices[face * d], d, fine.face_vertices);
    fine.face_patch.insert(fine.face_patch.end(), 1 << (d - 1), mesh.face_patch[face]);
  }
  repair(fine);
  return fine;
}

} // namespace alisio
