#include "support/picture.h"

#include <gdal.h>

#include <stdexcept>
#include <vector>

namespace alisio::test {

int pixels_near(const std::filesystem::path& picture, const std::array<int, 3>& colour, int tolerance) {
  GDALAllRegister();
  GDALDatasetH image = GDALOpen(picture.c_str(), GA_ReadOnly);
  if (image == nullptr)
    throw std::runtime_error("Cannot open " + picture.string());
  const int width = GDALGetRasterXSize(image), height = GDALGetRasterYSize(image), size = width * height;
  std::vector<unsigned char> bands(3 * size);
  const CPLErr error = GDALDatasetRasterIO(image, GF_Read, 0, 0, width, height, bands.data(), width, height,
                                           GDT_Byte, 3, nullptr, 0, 0, 0);
  GDALClose(image);
  if (error != CE_None)
    throw std::runtime_error("Cannot read " + picture.string());

  int found = 0;
  for (int pixel = 0; pixel < size; ++pixel) {
    const auto is_near = [&](int band) {
      return std::abs(bands[band * size + pixel] - colour[band]) <= tolerance;
    };
    found += is_near(0) && is_near(1) && is_near(2) ? 1 : 0;
  }
  return found;
}

} // namespace alisio::test
