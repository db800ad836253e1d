#pragma once

#include <alisio/mesh/mesh_description.h>

namespace alisio {

/// Drops the vertices that no cell uses, with any faces on them, and turns inverted cells inside out.
/// A cell without volume throws an InputError.
void repair(MeshDescription& mesh);

} // namespace alisio
