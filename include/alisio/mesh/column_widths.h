#pragma once

#include <alisio/input/raster.h>
#include <alisio/mesh/terrain_mesh_settings.h>

namespace alisio {

/// How wide the columns of a terrain mesh should be at each place. Widths go with one over the square root of
/// the ground's curvature, which makes the error of its linear interpolant the same everywhere.
class ColumnWidths {
public:
  ColumnWidths(const Raster& elevation, const TerrainMeshSettings& settings);

  double operator()(const Point& place) const;
  /// For a rectangular grid: the width of a whole row or column of cells at this x (axis 0) or y.
  double along_axis(int axis, double coordinate) const;

  /// The least width that the terrain itself asks for.
  double resolution() const { return resolution_; }
  /// An estimate, from the terrain and the refinements.
  double n_columns() const;

private:
  void grade(const Raster& curvature, const TerrainMeshSettings& settings);

  double resolution_ = 0;
  Raster widths_;
  std::vector<Refinement> refinements_;
};

} // namespace alisio
