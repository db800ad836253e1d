#include <alisio/mesh/column_widths.h>

#include <algorithm>

namespace alisio {
namespace {

/// The most by which the width grows per metre.
constexpr double gradation = 0.3;
/// An equilateral mesh of width h has this many nodes on an area h².
constexpr double nodes_per_square = 1.155;

/// The norm of the ground's second derivatives, relative to the value that only 1 % of the cells exceed.
Raster relative_curvature(const Raster& elevation, double step) {
  const Extent& extent = elevation.grid.extent;
  const Point margin{std::min(step, 0.49 * extent.width()), std::min(step, 0.49 * extent.height())};
  const Extent inner{extent.south_west + margin, extent.north_east - margin};
  Raster curvature = Raster::sample(Grid::with_cell_width(extent, step), [&](const Point& centre) {
    const auto z = [&](double i, double j) {
      return elevation(inner.clamp(centre) + Point{i * margin.x, j * margin.y});
    };
    const double xx = (z(1, 0) + z(-1, 0) - 2 * z(0, 0)) / (margin.x * margin.x);
    const double yy = (z(0, 1) + z(0, -1) - 2 * z(0, 0)) / (margin.y * margin.y);
    const double xy = (z(1, 1) + z(-1, -1) - z(1, -1) - z(-1, 1)) / (4 * margin.x * margin.y);
    return std::sqrt(xx * xx + yy * yy + 2 * xy * xy);
  });
  std::vector<float> sorted = curvature.values;
  std::sort(sorted.begin(), sorted.end());
  // Ground whose slope changes by less than a thousandth from cell to cell counts as flat.
  const double reference =
      std::max({1.0 * sorted[sorted.size() * 99 / 100], 0.1 * sorted.back(), 1e-3 / step});
  for (float& value : curvature.values)
    value = static_cast<float>(value / reference);
  return curvature;
}

/// Two sweeps of a distance transform.
void limit_growth(Raster& widths) {
  const Grid& grid = widths.grid;
  for (const int sweep : {1, -1})
    for (Index n = 0; n < grid.n_cells(); ++n) {
      const Index cell = sweep > 0 ? n : grid.n_cells() - 1 - n;
      for (const auto& [across, down] : {std::pair(-1, 0), {-1, -1}, {0, -1}, {1, -1}}) {
        const Index column = cell % grid.n_columns + sweep * across,
                    row = cell / grid.n_columns + sweep * down;
        if (column < 0 || column >= grid.n_columns || row < 0 || row >= grid.n_rows)
          continue;
        const double distance = norm({across * grid.cell_width(), down * grid.cell_height()});
        widths.values[cell] =
            std::min(widths.values[cell],
                     static_cast<float>(widths.values[row * grid.n_columns + column] + gradation * distance));
      }
    }
}

double width_near(const Refinement& refinement, const Point& place) {
  const auto& [from, to] = refinement;
  const Point line{to.place.x - from.place.x, to.place.y - from.place.y};
  const Point offset{place.x - from.place.x, place.y - from.place.y};
  const double t = dot(line, line) > 0 ? std::clamp(dot(offset, line) / dot(line, line), 0.0, 1.0) : 0;
  const double beyond = norm(offset - t * line) - (from.radius + t * (to.radius - from.radius));
  return from.width + t * (to.width - from.width) + gradation * std::max(beyond, 0.0);
}

double columns_for(const Raster& widths) {
  double sum = 0;
  for (const double width : widths.values)
    sum += 1 / (width * width);
  return nodes_per_square * sum * widths.grid.extent.area() / widths.grid.n_cells();
}

} // namespace

ColumnWidths::ColumnWidths(const Raster& elevation, const TerrainMeshSettings& settings)
    : refinements_(settings.refinements) {
  const double side = std::sqrt(elevation.grid.extent.area());
  const double cell = std::min(elevation.grid.cell_width(), side / 30);
  const Raster curvature = relative_curvature(elevation, std::max(cell, side / 200));
  const double finest = std::max(cell, side / 300);
  resolution_ = settings.resolution.value_or(side / std::sqrt(settings.wanted_columns));
  grade(curvature, settings);
  for (int trial = 0; trial < 4 && !settings.resolution && is_simplex(settings.shape); ++trial) {
    resolution_ = std::max(resolution_ * std::sqrt(columns_for(widths_) / settings.wanted_columns), finest);
    grade(curvature, settings);
  }
  for (const Point& station : settings.stations)
    refinements_.push_back(Refinement::around(station, resolution_, resolution_));
  for (const StackBody& stack : settings.stacks)
    refinements_.push_back(Refinement::around(stack.place, stack.side_length(), stack.diameter));
}

void ColumnWidths::grade(const Raster& curvature, const TerrainMeshSettings& settings) {
  resolution_ = std::min(resolution_, settings.coarsest_resolution.value_or(resolution_));
  const Extent& extent = curvature.grid.extent;
  const double coarsest =
      !is_simplex(settings.shape) ? resolution_ : settings.coarsest_resolution.value_or(8 * resolution_);
  // The sides are held at φ = 0, so even a strip needs nodes between them.
  const double widest = std::min(extent.width(), extent.height()) / 4;
  widths_ = curvature;
  for (float& value : widths_.values)
    value = static_cast<float>(
        std::min(widest, std::clamp(resolution_ / std::sqrt(value + 1e-12), resolution_, coarsest)));
  limit_growth(widths_);
}

double ColumnWidths::operator()(const Point& place) const {
  double width = widths_(place);
  for (const Refinement& refinement : refinements_)
    width = std::min(width, width_near(refinement, place));
  return width;
}

double ColumnWidths::along_axis(int axis, double coordinate) const {
  double width = widths_.values[0];
  for (Refinement refinement : refinements_) {
    refinement.from.place = {refinement.from.place[axis]};
    refinement.to.place = {refinement.to.place[axis]};
    width = std::min(width, width_near(refinement, {coordinate}));
  }
  return width;
}

double ColumnWidths::n_columns() const {
  double n = columns_for(widths_);
  for (const auto& [from, to] : refinements_)
    n += nodes_per_square * (from.radius + to.radius) * (norm(to.place - from.place) + pi / 2 * to.radius) /
         (from.width * to.width);
  return n;
}

} // namespace alisio
