#include <alisio/mesh/mesh_loading.h>

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/text_file.h>
#include <alisio/mesh/gmsh_reader.h>
#include <alisio/mesh/groups.h>
#include <alisio/mesh/mesh_survey.h>
#include <alisio/mesh/vtk_reader.h>

#include <algorithm>

namespace alisio {
namespace {
ImportedMesh import_file(const std::filesystem::path& file, const MeshSettings& settings) {
  const std::string extension = settings.format();
  const auto size =
      settings.element_size ? std::optional(*settings.element_size / settings.scale) : std::nullopt;
  ImportedMesh imported = extension == ".geo" ? mesh_geometry(file, {size, settings.constants})
                          : extension == ".vtk"
                              ? read_vtk(read_bytes(file), file.string(), settings.material_field)
                              : read_msh(file);
  for (Point& vertex : imported.mesh.vertices)
    vertex = settings.scale * vertex;
  if (imported.mesh.face_patch.empty())
    name_sides(imported.mesh);
  return imported;
}
} // namespace

MeshDescription load_mesh(const MeshSettings& settings, int n_ranks) {
  const auto require_room = [&](double n_cells, CellShape shape) {
    const std::string name = settings.file ? settings.file->string() : "Mesh/Box";
    const int dimension = dimension_of(shape);
    require_room_for_cells(n_cells, dimension, 1, name,
                           settings.file ? "Use a coarser mesh."
                                         : "Reduce Mesh/Cells, or increase Mesh/Element size.");
    require_room_for_cells(std::ldexp(n_cells, dimension * settings.refinements), dimension,
                           is_simplex(shape) ? 1 : n_ranks, name,
                           fmt::format("Reduce Mesh/Refinements, now {}: each multiplies the cells by {}.",
                                       settings.refinements, 1 << dimension));
  };
  ImportedMesh imported;
  if (settings.file) {
    imported = import_file(*settings.file, settings);
    require_room(imported.mesh.n_cells(), imported.mesh.shape);
  } else if (settings.box) {
    require_room(settings.box->n_cells(), settings.box->shape);
    imported.mesh = box_mesh(*settings.box);
  }
  log::info("Mesh: {}{}", settings.file ? settings.file->string() : "a box",
            settings.refinements > 0 ? fmt::format(", before {} refinement{}", settings.refinements,
                                                   settings.refinements == 1 ? "" : "s")
                                     : "");
  log_survey(imported.mesh);
  for (const std::string& notice : imported.notices)
    log::info("  {}", notice);
  return std::move(imported.mesh);
}

Domain make_domain(const Communicator& communicator, const MeshSettings& settings,
                   const std::vector<Setting>& boundaries, const std::vector<bool>& inlets) {
  MeshDescription mesh;
  Domain::Options options;
  options.refinements = settings.refinements;
  communicator.agree_on_errors([&] {
    if (!communicator.is_root())
      return;
    // Strips are cut from the refined mesh, which the first rank must then hold.
    const bool in_strips = std::find(inlets.begin(), inlets.end(), true) != inlets.end();
    mesh = load_mesh(settings, in_strips ? 1 : communicator.size());
    const std::vector<int> owners = assign_groups(mesh.patches, boundaries);
    for (int patch = 0; patch < count(owners); ++patch)
      if (owners[patch] >= 0 && owners[patch] < count(inlets) && inlets[owners[patch]])
        options.inlets.push_back(patch);
  });
  communicator.broadcast(options.inlets);
  for (int axis = 0; axis < 3; ++axis)
    if (settings.box && settings.box->stretching[axis] > 0)
      options.grid_lines.along[axis] = settings.box->grid_lines(axis, settings.refinements);
  return {communicator, std::move(mesh), options};
}

} // namespace alisio
