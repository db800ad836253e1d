#pragma once

#include <alisio/input/raster.h>
#include <alisio/output/plot.h>

namespace alisio {

/// A raster for the report, thinned to what a page can show, over the contours of the ground.
MapPlot map_of(const std::string& title, const Axis& quantity, const Raster& raster, const Raster& elevation);

} // namespace alisio
