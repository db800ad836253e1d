#pragma once

#include <alisio/mesh/domain.h>
#include <alisio/mesh/mesh_settings.h>

namespace alisio {

/// The mesh before refinement, in metres. Logs its extent, volume and
/// groups. Throws an InputError if it would not fit in memory once refined on that many ranks.
MeshDescription load_mesh(const MeshSettings& settings, int n_ranks = 1);

/// Reads or generates the mesh on the first rank, logs its extent, volume and groups, and distributes it.
/// `inlets` names the boundaries through which a front enters, among all the `boundaries` subsections.
Domain make_domain(const Communicator& communicator, const MeshSettings& settings,
                   const std::vector<Setting>& boundaries = {}, const std::vector<bool>& inlets = {});

} // namespace alisio
