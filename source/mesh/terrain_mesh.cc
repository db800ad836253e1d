#include <alisio/mesh/terrain_mesh.h>

#include <alisio/base/error.h>

#include <algorithm>

namespace alisio {
namespace {

void enclose(Extent& box, const Point& point) {
  box = {{std::min(box.south_west.x, point.x), std::min(box.south_west.y, point.y)},
         {std::max(box.north_east.x, point.x), std::max(box.north_east.y, point.y)}};
}

bool is_sound(const TerrainMesh::Layout& layout) {
  const auto is_column = [&](Index column) { return column >= 0 && column < count(layout.ground); };
  const auto is_below_lid = [&](const Point& foot) {
    return std::isfinite(norm(foot)) && foot.z < layout.top;
  };
  return (layout.corners == 3 || layout.corners == 4) && !layout.ground_cells.empty() &&
         layout.ground_cells.size() % layout.corners == 0 && layout.fractions.size() >= 2 &&
         std::is_sorted(layout.fractions.begin(), layout.fractions.end()) &&
         std::all_of(layout.ground_cells.begin(), layout.ground_cells.end(), is_column) &&
         std::all_of(layout.ground.begin(), layout.ground.end(), is_below_lid);
}

/// Each quadrilateral side of the prism is cut from the foot of its lower-numbered column to the head of the
/// other, so that neighbouring prisms agree. `a < b < c` are its lower vertices.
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

/// The wall over the edge between two columns, given by their feet `a < b`, if it lies on a side of the map.
void add_wall(Index a, Index b, Index n_levels, const Extent& extent, MeshDescription& mesh) {
  const auto both_at = [&](int axis, const Point& corner) {
    return mesh.vertices[a][axis] == corner[axis] && mesh.vertices[b][axis] == corner[axis];
  };
  const int patch = both_at(0, extent.south_west)   ? TerrainMesh::left_patch
                    : both_at(0, extent.north_east) ? TerrainMesh::right_patch
                    : both_at(1, extent.south_west) ? TerrainMesh::front_patch
                    : both_at(1, extent.north_east) ? TerrainMesh::back_patch
                                                    : 0;
  for (Index level = 0; patch != 0 && level + 1 < n_levels; ++level, ++a, ++b)
    if (is_simplex(mesh.shape)) {
      add_face({a, b, b + 1}, patch, mesh);
      add_face({a, a + 1, b + 1}, patch, mesh);
    } else
      add_face({a, b, a + 1, b + 1}, patch, mesh);
}

} // namespace

TerrainMesh::TerrainMesh(Layout layout) : layout_(std::move(layout)) {
  if (!is_sound(layout_))
    throw InputError("A terrain mesh is damaged: its columns, cells and levels do not fit together.");
  Extent all{layout_.ground[0], layout_.ground[0]};
  for (const Point& foot : layout_.ground)
    enclose(all, foot);
  buckets_ = Grid::with_cell_width(all, std::sqrt(all.area() / (4.0 * n_columns())));
  cells_in_bucket_.resize(buckets_.n_cells());
  for (Index cell = 0; cell * layout_.corners < count(layout_.ground_cells); ++cell) {
    const Index* columns = &layout_.ground_cells[cell * layout_.corners];
    Extent box{layout_.ground[columns[0]], layout_.ground[columns[0]]};
    for (int corner = 0; corner < layout_.corners; ++corner)
      enclose(box, layout_.ground[columns[corner]]);
    const Index first = buckets_.cell_at({box.south_west.x, box.north_east.y});
    const Index last = buckets_.cell_at({box.north_east.x, box.south_west.y}), n = buckets_.n_columns;
    for (Index row = first / n; row <= last / n; ++row)
      for (Index column = first % n; column <= last % n; ++column)
        cells_in_bucket_[row * n + column].push_back(cell);
  }
}

Point TerrainMesh::position(Index vertex) const {
  const Point& foot = layout_.ground[vertex / n_levels()];
  const double fraction = layout_.fractions[vertex % n_levels()];
  return {foot.x, foot.y, (1 - fraction) * foot.z + fraction * layout_.top};
}

Index TerrainMesh::vertex_at(const Point& position) const {
  const Stencil<8> around = vertices_around(position, position.z - ground_elevation(position));
  return around
      .indices[std::max_element(around.weights.begin(), around.weights.end()) - around.weights.begin()];
}

TerrainMesh::Stencil<4> TerrainMesh::weights_in(Index ground_cell, const Point& place) const {
  Stencil<4> stencil;
  std::copy_n(&layout_.ground_cells[ground_cell * layout_.corners], layout_.corners, stencil.indices.begin());
  const Point& origin = layout_.ground[stencil.indices[0]];
  const Point u = layout_.ground[stencil.indices[1]] - origin,
              v = layout_.ground[stencil.indices[2]] - origin;
  const double area = cross(u, v).z;
  const double s = cross(place - origin, v).z / area, t = cross(u, place - origin).z / area;
  if (layout_.corners == 3)
    stencil.weights = {1 - s - t, s, t, 0};
  else
    stencil.weights = {(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t};
  return stencil;
}

TerrainMesh::Stencil<4> TerrainMesh::columns_around(const Point& place) const {
  const Point inside = extent().clamp(place);
  Stencil<4> best;
  double best_margin = -HUGE_VAL;
  for (const Index cell : cells_in_bucket_[buckets_.cell_at(inside)]) {
    const Stencil<4> stencil = weights_in(cell, inside);
    const double margin = *std::min_element(stencil.weights.begin(), stencil.weights.end());
    if (margin >= 0)
      return stencil;
    if (margin > best_margin) {
      best_margin = margin;
      best = stencil;
    }
  }
  return best;
}

double TerrainMesh::ground_elevation(const Point& place) const {
  const Stencil<4> columns = columns_around(place);
  double elevation = 0;
  for (int i = 0; i < 4; ++i)
    elevation += columns.weights[i] * layout_.ground[columns.indices[i]].z;
  return elevation;
}

TerrainMesh::Stencil<8> TerrainMesh::vertices_around(const Point& place, double height) const {
  const Stencil<4> columns = columns_around(place);
  double depth = 0;
  for (int i = 0; i < 4; ++i)
    depth += columns.weights[i] * (layout_.top - layout_.ground[columns.indices[i]].z);
  const Vector& fractions = layout_.fractions;
  const double fraction = std::clamp(height / depth, 0.0, 1.0);
  const auto level =
      static_cast<Index>(std::upper_bound(fractions.begin() + 1, fractions.end() - 1, fraction) -
                         fractions.begin()) -
      1;
  const double upper = (fraction - fractions[level]) / (fractions[level + 1] - fractions[level]);
  Stencil<8> stencil;
  for (int i = 0; i < 8; ++i) {
    stencil.indices[i] = columns.indices[i / 2] * n_levels() + level + i % 2;
    stencil.weights[i] = columns.weights[i / 2] * (i % 2 == 0 ? 1 - upper : upper);
  }
  return stencil;
}

MeshDescription TerrainMesh::description() const {
  MeshDescription mesh;
  mesh.shape = layout_.corners == 3 ? CellShape::tetrahedra : CellShape::hexahedra;
  mesh.regions = {{{1, "air"}}};
  for (const char* name : {"ground", "top", "left", "right", "front", "back"})
    mesh.patches.push_back({{count(mesh.patches), name}});
  for (Index vertex = 0; vertex < n_vertices(); ++vertex)
    mesh.vertices.push_back(position(vertex));

  for (auto cell = layout_.ground_cells.begin(); cell != layout_.ground_cells.end();
       cell += layout_.corners) {
    std::vector<Index> v(cell, cell + layout_.corners);
    for (Index& vertex : v)
      vertex *= n_levels();
    if (is_simplex(mesh.shape))
      std::sort(v.begin(), v.end());
    for (const Index a : v)
      for (const Index b : v)
        if (a < b)
          add_wall(a, b, n_levels(), extent(), mesh);
    add_face(v, ground_patch, mesh);
    for (Index level = 0; level + 1 < n_levels(); ++level) {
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
    add_face(v, top_patch, mesh);
  }
  return mesh;
}

} // namespace alisio
