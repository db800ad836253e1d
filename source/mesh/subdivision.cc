#include <alisio/mesh/subdivision.h>

#include <alisio/mesh/preparation.h>

#include <algorithm>
#include <array>
#include <unordered_map>

namespace alisio {
namespace {
/// Splits cells and faces, and adds the middle of each edge, quadrilateral and hexahedron to the vertices
/// once.
class Splitter {
public:
  explicit Splitter(std::vector<Point>& vertices) : vertices_(vertices) {}

  void split_simplex(const Index* parent, int n, std::vector<Index>& children) {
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

  /// A segment, a quadrilateral or a hexahedron, whose corners count in binary.
  void split_box(const Index* parent, int n, std::vector<Index>& children) {
    for (int corner = 0; corner < n; ++corner)
      for (int v = 0; v < n; ++v)
        children.push_back(middle_of_part(parent, corner & v, corner ^ v));
  }

  /// Puts a face's corners in that order, once the cells have been split. Of all their pairs, only the
  /// diagonal that misses the lowest vertex has no middle.
  void order_quadrilateral(std::array<Index, 4>& face) const {
    std::sort(face.begin(), face.end());
    for (int turn = 0; turn < 2 && middles_.count(key(face[1], face[2])) > 0; ++turn)
      std::rotate(face.begin() + 1, face.begin() + 2, face.end());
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

  static GlobalIndex key(Index a, Index b) { return GlobalIndex{std::min(a, b)} << 32 | std::max(a, b); }

  Index middle(Index a, Index b) { return middle_of_part(Edge{a, b}.data(), 0, a == b ? 0 : 1); }

  /// Of the corners that differ from `first` only along these axes, a set of bits. Its lowest vertex and the
  /// one opposite name such a part, from whichever cell it is seen.
  Index middle_of_part(const Index* corners, int first, int axes) {
    if (axes == 0)
      return corners[first];
    int lowest = first, n = 0;
    Point sum;
    for (int offset = 0; offset <= axes; ++offset)
      if ((offset & ~axes) == 0) {
        lowest = corners[first + offset] < corners[lowest] ? first + offset : lowest;
        sum += vertices_[corners[first + offset]];
        ++n;
      }
    const auto [entry, is_new] =
        middles_.try_emplace(key(corners[lowest], corners[lowest ^ axes]), count(vertices_));
    if (is_new)
      vertices_.push_back(1.0 / n * sum);
    return entry->second;
  }

  std::vector<Point>& vertices_;
  std::unordered_map<GlobalIndex, Index> middles_;
};
} // namespace

MeshDescription subdivided(const MeshDescription& mesh) {
  MeshDescription fine{mesh.shape, mesh.vertices, {}, {}, mesh.regions, {}, {}, mesh.patches};
  Splitter splitter(fine.vertices);
  const auto split = is_simplex(mesh.shape) ? &Splitter::split_simplex : &Splitter::split_box;
  const int d = dimension_of(mesh.shape), per_cell = vertices_per_cell(mesh.shape),
            per_face = vertices_per_face(mesh.shape);
  for (std::size_t cell = 0; cell < mesh.cell_region.size(); ++cell) {
    (splitter.*split)(&mesh.cell_vertices[cell * per_cell], per_cell, fine.cell_vertices);
    fine.cell_region.insert(fine.cell_region.end(), 1 << d, mesh.cell_region[cell]);
  }
  for (std::size_t face = 0; face < mesh.face_patch.size(); ++face) {
    std::array<Index, 4> corners = {};
    std::copy_n(&mesh.face_vertices[face * per_face], per_face, corners.begin());
    if (mesh.shape == CellShape::hexahedra)
      splitter.order_quadrilateral(corners);
    (splitter.*split)(corners.data(), per_face, fine.face_vertices);
    fine.face_patch.insert(fine.face_patch.end(), 1 << (d - 1), mesh.face_patch[face]);
  }
  repair(fine);
  return fine;
}

} // namespace alisio
