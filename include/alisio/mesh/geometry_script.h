#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace alisio {

/// What can be told about a Gmsh `.geo` file, and those it includes, without running it.
struct GeometryScript {
  explicit GeometryScript(const std::filesystem::path& file);

  /// The names that it lets others set, with `DefineConstant` or `Exists`.
  std::vector<std::string> constants;
  /// Its text and the contents of all the files it names: equal contents give equal meshes. Nothing if it
  /// computes the name of a file, runs a command or reads the environment.
  std::optional<std::string> contents;
  /// Only if its encoding is not Gmsh's: clean text that names files by absolute paths.
  std::optional<std::string> cleaned;
};

} // namespace alisio
