#include <alisio/mesh/terrain_mesh.h>

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/memory.h>
#include <alisio/mesh/column_widths.h>
#include <alisio/mesh/gmsh_session.h>

#include <gmsh.h>

#include <algorithm>
#include <map>

namespace alisio {
namespace {

constexpr double bytes_per_node = 6000;

/// Divides [low, high] into intervals of about the given size, or into `n` in proportion to it.
Vector divide(double low, double high, const std::function<double(double)>& size, std::optional<int> n = {}) {
  constexpr int steps_per_interval = 20;
  Vector walk = {low};
  while (walk.back() < high) {
    if (walk.size() > 2000000)
      throw InputError(
          "The mesh would have over 100,000 cells in a line. Raise Mesh/Resolution or First layer.");
    walk.push_back(walk.back() + size(walk.back()) / steps_per_interval);
  }
  const double before = walk[walk.size() - 2];
  const double n_steps = count(walk) - 2 + (high - before) / (walk.back() - before);
  const int n_intervals =
      n.value_or(std::max(2, static_cast<int>(std::lround(n_steps / steps_per_interval))));
  Vector points;
  for (int i = 0; i < n_intervals; ++i) {
    const double step = n_steps * i / n_intervals;
    const auto whole = static_cast<std::size_t>(step);
    points.push_back(walk[whole] + (step - std::floor(step)) * (walk[whole + 1] - walk[whole]));
  }
  points.push_back(high);
  return points;
}

Vector level_fractions(double depth, double resolution, const TerrainMeshSettings& settings) {
  const double growth = std::max(settings.layer_growth.value_or(1.5), 1.0001);
  const double first = settings.first_layer.value_or(std::min(resolution / 10, depth / 150));
  // Sizes of (offset + z) ln(growth) give a geometric series that starts with `first`.
  const double rate = std::log(growth), offset = first / (growth - 1);
  Vector levels = divide(
      0, depth,
      [&](double height) {
        double thickness = rate * (offset + height);
        for (const LayerBand& band : settings.bands)
          thickness = std::min(thickness, band.thickness +
                                              rate * std::max({band.low - height, height - band.high, 0.0}));
        return thickness;
      },
      settings.layers);
  for (double& level : levels)
    level /= depth;
  return levels;
}

void lay_rectangles(const Extent& extent, const ColumnWidths& widths, TerrainMesh::Layout& layout) {
  const auto lines = [&](int axis) {
    return divide(extent.south_west[axis], extent.north_east[axis],
                  [&](double coordinate) { return widths.along_axis(axis, coordinate); });
  };
  const Vector xs = lines(0), ys = lines(1);
  require_memory(bytes_per_node * count(xs) * count(ys) * count(layout.fractions), "The terrain mesh",
                 "Raise Mesh/Resolution, or choose tetrahedra.");
  for (const double y : ys)
    for (const double x : xs) {
      const Index here = count(layout.ground), north = here + count(xs);
      layout.ground.push_back({x, y});
      if (x < xs.back() && y < ys.back())
        layout.ground_cells.insert(layout.ground_cells.end(), {here, here + 1, north, north + 1});
    }
}

/// Gmsh works on a map whose longer side is one, so that large coordinates cost it no digits.
void lay_triangles(const Extent& extent, const ColumnWidths& widths, TerrainMesh::Layout& layout) {
  const double scale = std::max(extent.width(), extent.height());
  const Point size = 1 / scale * (extent.north_east - extent.south_west);
  const auto on_map = [&](double x, double y) {
    return Point{x > size.x - 1e-10 ? extent.north_east.x : extent.south_west.x + (x < 1e-10 ? 0 : scale * x),
                 y > size.y - 1e-10 ? extent.north_east.y
                                    : extent.south_west.y + (y < 1e-10 ? 0 : scale * y)};
  };
  std::vector<std::size_t> tags, triangles, triangle_tags;
  Vector coordinates, parameters;
  with_gmsh("The terrain", [&] {
    namespace geo = gmsh::model::geo;
    for (const Point& corner : {Point{}, {size.x, 0}, size, {0, size.y}})
      geo::addPoint(corner.x, corner.y, 0);
    for (int side = 1; side <= 4; ++side)
      geo::addLine(side, side % 4 + 1);
    geo::addPlaneSurface({geo::addCurveLoop({1, 2, 3, 4})});
    geo::synchronize();
    gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
    gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
    gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-4);
    gmsh::model::mesh::setSizeCallback([&](int /*dimension*/, int /*tag*/, double x, double y, double /*z*/) {
      return widths(on_map(x, y)) / scale;
    });
    gmsh::model::mesh::generate(2);
    gmsh::model::mesh::removeSizeCallback();
    gmsh::model::mesh::getNodes(tags, coordinates, parameters);
    gmsh::model::mesh::getElementsByType(2, triangle_tags, triangles);
  });

  // Columns from south to north and cells after their first column, so that neighbours are near in memory.
  std::map<std::pair<double, double>, std::size_t> sorted;
  for (std::size_t i = 0; i < tags.size(); ++i)
    sorted[{coordinates[3 * i + 1], coordinates[3 * i]}] = tags[i];
  std::map<std::size_t, Index> column_of;
  for (const auto& [place, tag] : sorted) {
    column_of[tag] = count(layout.ground);
    layout.ground.push_back(on_map(place.second, place.first));
  }
  std::vector<std::array<Index, 3>> cells(triangle_tags.size());
  for (std::size_t i = 0; i < triangles.size(); ++i)
    cells[i / 3][i % 3] = column_of.at(triangles[i]);
  for (std::array<Index, 3>& cell : cells)
    std::rotate(cell.begin(), std::min_element(cell.begin(), cell.end()), cell.end());
  std::sort(cells.begin(), cells.end());
  for (const std::array<Index, 3>& cell : cells)
    layout.ground_cells.insert(layout.ground_cells.end(), cell.begin(), cell.end());
}

TerrainMesh::Layout lay_out(const Raster& elevation, const TerrainMeshSettings& settings) {
  const ColumnWidths widths(elevation, settings);
  const double lowest = elevation.min(), highest = elevation.max();
  TerrainMesh::Layout layout;
  const double clearance = settings.top.value_or(std::max(3 * (highest - lowest), 1000.0));
  layout.top = highest + clearance;
  layout.fractions = level_fractions(layout.top - lowest, widths.resolution(), settings);
  require_memory(bytes_per_node * widths.n_columns() * count(layout.fractions), "The terrain mesh",
                 "Raise Mesh/Resolution, or crop the terrain with Terrain/Extent.");
  (is_simplex(settings.shape) ? lay_triangles : lay_rectangles)(elevation.grid.extent, widths, layout);
  // The raster is extrapolated over the last half cell, which at a cliff could reach the lid.
  for (Point& foot : layout.ground)
    foot.z = std::min(elevation(foot), highest + clearance / 2);
  log::info(
      "Terrain mesh: {} columns, {:.3g} m wide where the ground curves most; {} layers from {:.3g} m thick, "
      "up to {:.0f} m",
      layout.ground.size(), widths.resolution(), layout.fractions.size() - 1,
      layout.fractions[1] * (layout.top - lowest), layout.top);
  return layout;
}

} // namespace

TerrainMesh TerrainMesh::generate(const Communicator& communicator, const Raster& elevation,
                                  const TerrainMeshSettings& settings) {
  Layout layout;
  communicator.agree_on_errors([&] {
    if (communicator.is_root())
      layout = lay_out(elevation, settings);
  });
  communicator.broadcast(layout.ground);
  communicator.broadcast(layout.ground_cells);
  communicator.broadcast(layout.fractions);
  layout.top = communicator.sum(layout.top);
  layout.corners = is_simplex(settings.shape) ? 3 : 4;
  return TerrainMesh(std::move(layout));
}

} // namespace alisio
