#pragma once

#include <alisio/mesh/box.h>
#include <alisio/mesh/domain.h>

namespace alisio {

/// `subsection Mesh`: a file or a generated box.
struct MeshSettings {
  explicit MeshSettings(const Section& root);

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

/// The mesh before refinement, in metres. Logs its extent, volume and
/// groups. Throws an InputError if it would not fit in memory once refined on that many ranks.
MeshDescription load_mesh(const MeshSettings& settings, int n_ranks = 1);

/// Reads or generates the mesh on the first rank, logs its extent, volume and groups, and distributes it.
/// `inlets` names the boundaries through which a front enters, among all the `boundaries` subsections.
Domain make_domain(const Communicator& communicator, const MeshSettings& settings,
                   const std::vector<Setting>& boundaries = {}, const std::vector<bool>& inlets = {});

} // namespace alisio
