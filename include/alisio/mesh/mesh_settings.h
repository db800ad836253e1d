#pragma once

#include <alisio/input/parameters.h>
#include <alisio/mesh/box.h>

namespace alisio {

/// `subsection Mesh`: a file or a generated box.
struct MeshSettings {
  explicit MeshSettings(const Section& root);

  /// The file's extension in lower case, such as `.geo`; empty for a box.
  std::string format() const;

  std::optional<std::filesystem::path> file;
  /// In metres, already scaled.
  std::optional<Box> box;
  /// Metres in the file's unit of length.
  double scale = 1;
  /// In metres.
  std::optional<double> element_size;
  Setting constants, material_field;
  int refinements = 0;
};

} // namespace alisio
