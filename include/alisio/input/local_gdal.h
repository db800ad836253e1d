#pragma once

#include <filesystem>
#include <memory>
#include <string>

/// GDAL, confined to local files.
namespace alisio {

struct CloseDataset {
  void operator()(void* dataset) const;
};
/// Owns a GDALDatasetH.
using Dataset = std::unique_ptr<void, CloseDataset>;

/// Prepares GDAL for the whole process: only drivers of plain files, no virtual file system but memory, no
/// HTTP and no PROJ downloads. Every function that uses GDAL calls this first.
void start_gdal();

/// Opens a raster for reading. Before anything opens, it refuses a virtual or network path, also as a
/// source of a VRT at any depth. Failures are InputErrors.
Dataset open_local_raster(const std::filesystem::path& file);

/// The cause of GDAL's last failure, fit for a message.
std::string gdal_message();

} // namespace alisio
