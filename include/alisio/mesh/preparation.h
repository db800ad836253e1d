#pragma once

#include <alisio/mesh/mesh_description.h>

namespace alisio {

/// Drops the vertices that no cell uses, with any faces on them, and turns inverted cells inside out.
/// A cell without volume throws an InputError.
void repair(MeshDescription& mesh);

/// Halves every edge of a mesh of simplices. The children of cell c are the cells from 2^d c on, and the
/// old vertices keep their numbers.
MeshDescription subdivided(const MeshDescription& mesh);

} // namespace alisio
