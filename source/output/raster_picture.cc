#include <alisio/output/raster_picture.h>

#include <algorithm>

namespace alisio {

MapPlot map_of(const std::string& title, const Axis& quantity, const Raster& raster,
               const Raster& elevation) {
  const Extent& extent = raster.grid.extent;
  const Grid grid = Grid::with_cell_width(
      extent, std::max(raster.grid.cell_width(), std::max(extent.width(), extent.height()) / 250));
  MapPlot map{title, quantity, extent.south_west, extent.north_east, grid.n_columns, grid.n_rows, {}};
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    map.values.push_back(raster.values[raster.grid.cell_at(grid.centre(cell))]);
    map.elevation.push_back(elevation(grid.centre(cell)));
  }
  return map;
}

} // namespace alisio
