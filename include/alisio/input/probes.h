#pragma once

#include <alisio/input/parameters.h>

namespace alisio {

/// Named points at which a run records its fields.
struct Probes {
  std::vector<std::string> names;
  std::vector<Point> positions;
  /// Each probe's name with its file and line, to reject one that lies outside the mesh.
  std::vector<Setting> origins;
};

/// Reads the key `Output/Probes`.
std::optional<std::filesystem::path> probes_file(const Section& root);

/// Reads a table `name,x,y[,z]` for a mesh of this dimension; no file gives no probes. Without a `name`
/// column the probes are numbered from 1.
Probes read_probes(const std::optional<std::filesystem::path>& file, int dimension);

} // namespace alisio
