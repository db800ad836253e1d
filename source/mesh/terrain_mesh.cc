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
  const auto stands = [&](const TerrainMesh::Stack& stack) {
    return layout.corners == 3 && std::all_of(stack.rim.begin(), stack.rim.end(), is_column) &&
           stack.outlet_level >= 0 && stack.outlet_level + 1 < count(layout.fractions);
  };
  return (layout.corners == 3 || layout.corners == 4) && !layout.ground_cells.empty() &&
         layout.ground_cells.size() % layout.corners == 0 && layout.fractions.size() >= 2 &&
         std::is_sorted(layout.fractions.begin(), layout.fractions.end()) &&
         std::all_of(layout.ground_cells.begin(), layout.ground_cells.end(), is_column) &&
         std::all_of(layout.ground.begin(), layout.ground.end(), is_below_lid) &&
         std::all_of(layout.stacks.begin(), layout.stacks.end(), stands);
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

double TerrainMesh::outlet_height(Index stack) const {
  const auto& [rim, level] = layout_.stacks[stack];
  double sum = 0;
  for (const Index column : rim)
    sum += height_of(column * n_levels() + level);
  return sum / StackBody::n_corners;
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

} // namespace alisio
