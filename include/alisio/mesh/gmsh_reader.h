#pragma once

#include <alisio/input/parameters.h>
#include <alisio/mesh/mesh_builder.h>

namespace alisio {

/// A Gmsh mesh of version 2 to 4, text or binary, in the file's own unit of length.
ImportedMesh read_msh(const std::filesystem::path& file);

struct MeshingOptions {
  /// The largest size of an element, in the unit of the resulting mesh. It replaces the script's.
  std::optional<double> element_size;
  /// Such as `chambers: 4, gap: 0.012`.
  Setting constants;
};

/// Meshes a Gmsh `.geo` script, or finds the same mesh in the cache.
ImportedMesh mesh_geometry(const std::filesystem::path& file, const MeshingOptions& options);

} // namespace alisio
