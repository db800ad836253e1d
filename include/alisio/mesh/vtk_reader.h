#pragma once

#include <alisio/input/parameters.h>
#include <alisio/mesh/mesh_builder.h>

namespace alisio {

/// A legacy VTK unstructured grid, text or binary, up to version 5.1. The whole numbers in a cell field
/// become the groups of cells and boundary faces: the field that `material_field` names, or else one with a
/// usual name such as `mat_id`, or else the only one of an integer type. `name` stands for the file in
/// messages.
ImportedMesh read_vtk(std::string bytes, const std::string& name, const Setting& material_field = {});

} // namespace alisio
