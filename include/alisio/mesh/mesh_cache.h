#pragma once

#include <alisio/mesh/mesh_builder.h>

#include <optional>

namespace alisio {

/// A mesh as bytes, bit for bit, for this machine only.
std::string pack(const ImportedMesh& imported);
/// Nothing if the bytes are damaged or of another version.
std::optional<ImportedMesh> unpack(std::string_view bytes);

/// Meshes are kept in `$XDG_CACHE_HOME/alisio/meshes` under a `recipe` that holds all they depend on. A cache
/// that is missing, damaged or read-only costs time, and is never an error.
std::optional<ImportedMesh> find_cached_mesh(const std::string& recipe);
/// Also removes the meshes that were used longest ago, beyond 2 GB.
void keep_in_cache(const std::string& recipe, const std::string& packed);

} // namespace alisio
