#pragma once

#include <alisio/input/coordinate_system.h>
#include <alisio/input/local_gdal.h>

namespace alisio {

/// The first band of a local raster file, which is never changed. Failures are InputErrors.
class RasterFile {
public:
  explicit RasterFile(const std::filesystem::path& file);

  /// None if the file has none, or one that is not tied to the Earth.
  const CoordinateSystem& system() const { return system_; }
  /// In the file's own coordinates.
  Extent extent() const;
  /// The sides of a cell along the file's rows and columns, in its own coordinates.
  Point cell_size() const;
  /// Metres per unit of the values, if the band or its vertical coordinate system says.
  std::optional<double> metres_per_unit() const;

  /// The cells that cover a part of the file, at most a few million of them; NaN where data is missing.
  /// `clean` sees the values, with the band's scale and offset applied, before they are resampled.
  Raster resample(const Grid& grid, const CoordinateSystem& target,
                  const std::function<void(std::vector<float>&)>& clean) const;

private:
  Dataset read_window(const Extent& part, const std::function<void(std::vector<float>&)>& clean) const;

  std::filesystem::path file_;
  Dataset dataset_;
  CoordinateSystem system_;
  /// GDAL's affine map from column and row to x and y.
  Vector placement_ = Vector(6);
};

/// Interpolates the NaN cells from the edges of each gap, and returns their number. Some cell must be valid.
Index fill_gaps(Raster& raster);

/// A GDAL dataset in memory with a copy of the raster, and NaN for no data.
Dataset to_dataset(const Raster& raster, const CoordinateSystem& system);

} // namespace alisio
