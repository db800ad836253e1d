#pragma once

#include <alisio/mesh/mesh_description.h>

namespace alisio {

/// Halves every edge. The children of cell c are the cells from 2^d c on, and the old vertices keep their
/// numbers.
MeshDescription subdivided(const MeshDescription& mesh);

} // namespace alisio
