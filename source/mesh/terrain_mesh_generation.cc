#include <alisio/mesh/terrain_mesh.h>

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/memory.h>
#include <alisio/mesh/column_widths.h>
#include <alisio/mesh/ground_triangulation.h>

#include <algorithm>
#include <set>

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

Index nearest_level(const Vector& fractions, double fraction) {
  const auto is_nearer = [&](double a, double b) { return std::abs(a - fraction) < std::abs(b - fraction); };
  return static_cast<Index>(std::min_element(fractions.begin(), fractions.end() - 1, is_nearer) -
                            fractions.begin());
}

/// The nearest level moves to each outlet. If that is the ground or another's, the outlet shares it or gets a
/// new one.
void level_with_outlets(const Raster& elevation, const std::vector<StackBody>& stacks,
                        TerrainMesh::Layout& layout) {
  Vector &fractions = layout.fractions, of_outlets;
  std::set<double> taken = {0};
  for (const StackBody& stack : stacks) {
    const double depth = layout.top - elevation(stack.place), wanted = stack.height / depth;
    double& nearest = fractions[nearest_level(fractions, wanted)];
    if (taken.count(nearest) == 0)
      of_outlets.push_back(nearest = wanted);
    else if (std::abs(nearest - wanted) * depth < stack.diameter / 10)
      of_outlets.push_back(nearest);
    else
      of_outlets.push_back(
          *fractions.insert(std::upper_bound(fractions.begin(), fractions.end(), wanted), wanted));
    taken.insert(of_outlets.back());
  }
  for (Index k = 0; k < count(stacks); ++k)
    layout.stacks[k].outlet_level = nearest_level(fractions, of_outlets[k]);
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

TerrainMesh::Layout lay_out(const Raster& elevation, const TerrainMeshSettings& settings) {
  const ColumnWidths widths(elevation, settings);
  const double lowest = elevation.min(), highest = elevation.max();
  TerrainMesh::Layout layout;
  const double clearance = settings.top.value_or(std::max(3 * (highest - lowest), 1000.0));
  layout.top = highest + clearance;
  layout.fractions = level_fractions(layout.top - lowest, widths.resolution(), settings);
  require_memory(bytes_per_node * widths.n_columns() * count(layout.fractions), "The terrain mesh",
                 "Raise Mesh/Resolution, or crop the terrain with Terrain/Extent.");
  if (is_simplex(settings.shape)) {
    lay_triangles(elevation.grid.extent, widths, settings.stacks, layout);
    level_with_outlets(elevation, settings.stacks, layout);
  } else
    lay_rectangles(elevation.grid.extent, widths, layout);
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
  communicator.broadcast(layout.stacks);
  layout.top = communicator.sum(layout.top);
  layout.corners = is_simplex(settings.shape) ? 3 : 4;
  return TerrainMesh(std::move(layout));
}

} // namespace alisio
