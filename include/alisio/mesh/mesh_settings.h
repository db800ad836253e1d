#pragma once

#include <alisio/mesh/domain.h>

namespace alisio {

/// `subsection Mesh`: a file or a generated box.
struct MeshSettings {
  explicit MeshSettings(const Section& root);

  std::optional<std::filesystem::path> file;
  int refinements = 0;
};

/// Reads or generates the mesh on the first rank, logs its extent, volume and groups, and distributes it.
/// `inlets` names the boundaries through which a front enters, among all the `boundaries` subsections.
Domain make_domain(const Communicator& communicator, const MeshSettings& settings,
                   const std::vector<Setting>& boundaries = {}, const std::vector<bool>& inlets = {});

} // namespace alisio
