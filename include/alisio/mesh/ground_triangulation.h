#pragma once

#include <alisio/mesh/column_widths.h>
#include <alisio/mesh/terrain_mesh.h>

namespace alisio {

/// Gives the layout its columns, as places on the map, the triangles between them, and each stack's rim.
void lay_triangles(const Extent& extent, const ColumnWidths& widths, const std::vector<StackBody>& stacks,
                   TerrainMesh::Layout& layout);

} // namespace alisio
