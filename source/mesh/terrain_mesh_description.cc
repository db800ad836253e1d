// The cells and boundary faces between the columns of a terrain mesh.

#include <alisio/mesh/terrain_mesh.h>

#include <fmt/core.h>

#include <algorithm>

namespace alisio {
namespace {

/// Orders the feet of columns from the highest down. Each quadrilateral side of a prism is cut from the foot
/// of its first edge to the head of the other, so that neighbouring prisms agree. That is the shorter
/// diagonal. The longer one makes obtuse cells on a slope, in which a plume undershoots several times as
/// much.
struct Downhill {
  bool operator()(Index a, Index b) const {
    return std::pair(-vertices[a].z, a) < std::pair(-vertices[b].z, b);
  }
  const std::vector<Point>& vertices;
};

/// `a`, `b` and `c` are its lower vertices, downhill.
void add_prism(Index a, Index b, Index c, MeshDescription& mesh) {
  for (std::array<Index, 4> cell :
       {std::array{a, b, c, c + 1}, {a, b, b + 1, c + 1}, {a, a + 1, b + 1, c + 1}}) {
    const auto edge = [&](int to) { return mesh.vertices[cell[to]] - mesh.vertices[cell[0]]; };
    if (dot(cross(edge(1), edge(2)), edge(3)) < 0)
      std::swap(cell[2], cell[3]);
    mesh.cell_vertices.insert(mesh.cell_vertices.end(), cell.begin(), cell.end());
    mesh.cell_region.push_back(0);
  }
}

void add_face(const std::vector<Index>& vertices, int patch, MeshDescription& mesh) {
  mesh.face_vertices.insert(mesh.face_vertices.end(), vertices.begin(), vertices.end());
  mesh.face_patch.push_back(patch);
}

/// Between two columns, given by their feet, downhill.
void add_wall(Index a, Index b, Index n_layers, int patch, MeshDescription& mesh) {
  for (Index layer = 0; layer < n_layers; ++layer, ++a, ++b)
    if (is_simplex(mesh.shape)) {
      add_face({a, b, b + 1}, patch, mesh);
      add_face({a, a + 1, b + 1}, patch, mesh);
    } else
      add_face({a, b, a + 1, b + 1}, patch, mesh);
}

/// The side of the map on which both places lie, or zero.
int side_between(const Point& a, const Point& b, const Extent& extent) {
  const auto both_at = [&](int axis, const Point& corner) {
    return a[axis] == corner[axis] && b[axis] == corner[axis];
  };
  return both_at(0, extent.south_west)   ? TerrainMesh::left_patch
         : both_at(0, extent.north_east) ? TerrainMesh::right_patch
         : both_at(1, extent.south_west) ? TerrainMesh::front_patch
         : both_at(1, extent.north_east) ? TerrainMesh::back_patch
                                         : 0;
}

/// The cells from the face `v`, which belongs to a patch, up to the lid.
void add_pillar(std::vector<Index> v, Index n_layers, int patch, MeshDescription& mesh) {
  add_face(v, patch, mesh);
  for (Index layer = 0; layer < n_layers; ++layer) {
    if (is_simplex(mesh.shape))
      add_prism(v[0], v[1], v[2], mesh);
    else {
      mesh.cell_vertices.insert(mesh.cell_vertices.end(),
                                {v[0], v[1], v[2], v[3], v[0] + 1, v[1] + 1, v[2] + 1, v[3] + 1});
      mesh.cell_region.push_back(0);
    }
    for (Index& vertex : v)
      ++vertex;
  }
  add_face(v, TerrainMesh::top_patch, mesh);
}

void name_patches(Index n_stacks, MeshDescription& mesh) {
  const auto add = [&](const std::string& name) { mesh.patches.push_back({{count(mesh.patches), name}}); };
  for (const char* name : {"ground", "top", "left", "right", "front", "back"})
    add(name);
  if (n_stacks > 0)
    add("stacks");
  for (Index stack = 0; stack < n_stacks; ++stack)
    add(fmt::format("outlet {}", stack + 1));
}

} // namespace

MeshDescription TerrainMesh::description() const {
  MeshDescription mesh;
  mesh.shape = layout_.corners == 3 ? CellShape::tetrahedra : CellShape::hexahedra;
  mesh.regions = {{{1, "air"}}};
  name_patches(count(layout_.stacks), mesh);
  for (Index vertex = 0; vertex < n_vertices(); ++vertex)
    mesh.vertices.push_back(position(vertex));

  const Downhill downhill{mesh.vertices};
  std::vector<Index> stack_at(n_columns(), -1);
  for (Index stack = 0; stack < count(layout_.stacks); ++stack) {
    const auto& [rim, outlet_level] = layout_.stacks[stack];
    for (int k = 0; k < StackBody::n_corners; ++k) {
      stack_at[rim[k]] = stack;
      const auto [a, b] =
          std::minmax({rim[k] * n_levels(), rim[(k + 1) % StackBody::n_corners] * n_levels()}, downhill);
      add_wall(a, b, outlet_level, stack_patch, mesh);
    }
  }

  for (auto cell = layout_.ground_cells.begin(); cell != layout_.ground_cells.end();
       cell += layout_.corners) {
    std::vector<Index> v(cell, cell + layout_.corners);
    const Index stack = stack_at[v[0]];
    const bool is_outlet = stack >= 0 && std::all_of(v.begin(), v.end(),
                                                     [&](Index column) { return stack_at[column] == stack; });
    const Index lowest = is_outlet ? layout_.stacks[stack].outlet_level : 0;
    for (Index& vertex : v)
      vertex *= n_levels();
    if (is_simplex(mesh.shape))
      std::sort(v.begin(), v.end(), downhill);
    for (const Index a : v)
      for (const Index b : v)
        if (const int side = side_between(mesh.vertices[a], mesh.vertices[b], extent());
            side != 0 && downhill(a, b))
          add_wall(a, b, n_levels() - 1, side, mesh);
    for (Index& vertex : v)
      vertex += lowest;
    add_pillar(v, n_levels() - 1 - lowest, is_outlet ? outlet_patch(stack) : ground_patch, mesh);
  }
  return mesh;
}

} // namespace alisio
