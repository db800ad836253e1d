#pragma once

#include <alisio/input/coordinate_system.h>
#include <alisio/output/run.h>

namespace alisio {

/// Writes the first rank's raster as a result file, a compressed GeoTIFF of one band that says what it holds
/// and in which unit. NaN is no data. Collective.
void write_geotiff(Run& run, const std::string& name, const Raster& raster, const CoordinateSystem& system,
                   const std::string& quantity, const std::string& unit);

} // namespace alisio
