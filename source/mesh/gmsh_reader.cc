#include <alisio/mesh/gmsh_reader.h>

#include <alisio/base/error.h>
#include <alisio/base/isolation.h>
#include <alisio/base/log.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>
#include <alisio/mesh/geometry_script.h>
#include <alisio/mesh/gmsh_session.h>
#include <alisio/mesh/mesh_cache.h>
#include <alisio/mesh/mesh_survey.h>
#include <alisio/mesh/msh_check.h>

#include <gmsh.h>
#include <sys/mman.h>

#include <algorithm>
#include <fstream>
#include <unordered_map>

namespace alisio {
namespace {
namespace fs = std::filesystem;

double gmsh_option(const std::string& name) {
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

gmsh::vectorpair entities_of(int dimension) {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, dimension);
  return entities;
}

bool has_elements(int dimension) {
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dimension);
  return !types.empty();
}

/// Opens text that is in memory. The descriptor lasts as long as the isolated process.
void open_copy(const std::string& bytes, const std::string& name) {
  const std::string copy = fmt::format("/proc/self/fd/{}", memfd_create("gmsh", 0));
  if (!(std::ofstream(copy, std::ios::binary) << bytes << std::flush))
    throw Error("Cannot pass {} to Gmsh. Check that /proc is mounted and that there is free memory.", name);
  gmsh::open(copy);
}

struct Selection {
  /// Version 2 gives each element a group of its own, which Gmsh keeps only if it is read as the entity.
  bool entities_are_groups = false;
  /// As when Gmsh saves a mesh: cells in no group are left out, if others are in one.
  bool only_groups = false;
  double scale = 1;
};

Membership groups_of(int dimension, int entity, const Selection& selection) {
  std::vector<int> numbers;
  if (!selection.entities_are_groups)
    gmsh::model::getPhysicalGroupsForEntity(dimension, entity, numbers);
  else if (entity != 0)
    numbers = {entity};
  Membership groups;
  for (const int number : numbers) {
    Group& group = groups.emplace_back(Group{std::abs(number), {}}); // the sign is an orientation
    gmsh::model::getPhysicalName(dimension, group.number, group.name);
    group.name = trim(decode_text(group.name, "A group's name"));
  }
  return groups;
}

/// The kind of a Gmsh element type, and its number of nodes.
std::pair<ElementKind, int> kind_of(int type, const std::string& name) {
  std::string title;
  int dimension = 0, order = 0, n_nodes = 0, n_corners = 0;
  Vector coordinates;
  gmsh::model::mesh::getElementProperties(type, title, dimension, order, n_nodes, coordinates, n_corners);
  for (int k = 0; k <= static_cast<int>(ElementKind::hexahedron); ++k)
    if (const auto kind = static_cast<ElementKind>(k);
        dimension_of(kind) == dimension && corner_count(kind) == n_corners && n_nodes > 0)
      return {kind, n_nodes};
  throw InputError("{} has elements of the type '{}'. Mesh it with tetrahedra or hexahedra.", name, title);
}

ImportedMesh import_model(const std::string& name, const Selection& selection) {
  std::vector<std::size_t> tags;
  Vector coordinates, unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  std::vector<Point> vertices(tags.size());
  std::unordered_map<std::size_t, Index> index_of_tag(tags.size());
  for (Index v = 0; v < count(tags); ++v) {
    vertices[v] = selection.scale * Point{coordinates[3 * v], coordinates[3 * v + 1], coordinates[3 * v + 2]};
    index_of_tag[tags[v]] = v;
  }

  MeshBuilder builder(name, std::move(vertices));
  const int top = has_elements(3) ? 3 : 2;
  gmsh::vectorpair cell_groups;
  gmsh::model::getPhysicalGroups(cell_groups, top);
  for (const int dimension : {top, top - 1})
    for (const auto& entity : entities_of(dimension)) {
      const Membership groups = groups_of(dimension, entity.second, selection);
      if (groups.empty() && (dimension < top || (selection.only_groups && !cell_groups.empty())))
        continue;
      builder.use_groups(groups);
      std::vector<int> types;
      std::vector<std::vector<std::size_t>> elements, node_tags;
      gmsh::model::mesh::getElements(types, elements, node_tags, dimension, entity.second);
      for (std::size_t t = 0; t < types.size(); ++t) {
        const auto [kind, n] = kind_of(types[t], name);
        std::vector<std::int64_t> nodes(node_tags[t].size());
        std::transform(node_tags[t].begin(), node_tags[t].end(), nodes.begin(), [&](std::size_t tag) {
          const auto found = index_of_tag.find(tag);
          return found == index_of_tag.end() ? -1 : found->second;
        });
        for (std::size_t first = 0; first + n <= nodes.size(); first += n)
          builder.add(kind, &nodes[first], n);
      }
    }
  return builder.finish();
}

/// Gmsh crashes on some damaged files, and a script can make it exit.
std::string import_in_isolation(const std::string& name, const std::vector<std::string>& options,
                                const std::function<Selection()>& load) {
  std::optional<std::string> packed = run_isolated([&] {
    std::string bytes;
    with_gmsh(
        name,
        [&] {
          const Selection selection = load();
          check_gmsh(name);
          bytes = pack(import_model(name, selection));
        },
        options);
    return bytes;
  });
  if (!packed)
    throw InputError(
        "Gmsh stopped while it worked on {}: the file is damaged, needs too much memory, or has an Exit "
        "command. Open it in Gmsh to see which.",
        name);
  return std::move(*packed);
}

ImportedMesh unpacked(const std::string& packed) {
  std::optional<ImportedMesh> imported = unpack(packed);
  if (!imported)
    throw Error("The mesh arrived damaged from Gmsh. Run again.");
  return std::move(*imported);
}

std::vector<std::string> options_for_constants(const Setting& constants, const GeometryScript& script) {
  std::vector<std::string> options;
  if (constants.text.empty())
    return options;
  for (const std::string_view item : split(constants.text, ',')) {
    const std::size_t sign = item.find_first_of(":=");
    const std::string name(trim(item.substr(0, sign)));
    const auto value = sign == std::string_view::npos ? std::nullopt : parse_number(item.substr(sign + 1));
    if (!value)
      constants.reject("give names and numbers, such as 'chambers: 4, gap: 0.012'.");
    if (std::count(script.constants.begin(), script.constants.end(), name) == 0)
      constants.reject(fmt::format("the geometry has no 'DefineConstant[ {} = ... ];'. {}", excerpt(name),
                                   suggest(name, script.constants, "constants")));
    if (std::count(options.begin(), options.end(), name) > 0)
      constants.reject(fmt::format("'{}' is given twice. Remove one.", name));
    options.insert(options.end(), {"-setnumber", name, fmt::format("{}", *value)});
  }
  return options;
}

/// From a coarse bound on the geometry's measure, so that a size in the wrong unit is refused before meshing.
void require_room_for_geometry(const std::string& name, int dimension) {
  const double size = gmsh_option("Mesh.MeshSizeMax") * gmsh_option("Mesh.MeshSizeFactor");
  gmsh::vectorpair solids;
  gmsh::model::occ::getEntities(solids, dimension);
  double measure = 0;
  for (const auto& [d, entity] : entities_of(dimension)) {
    double part = 0;
    if (std::count(solids.begin(), solids.end(), std::pair(d, entity)) > 0)
      gmsh::model::occ::getMass(d, entity, part);
    else { // the built-in kernel has no volumes: take a tenth of the bounding box
      Point low, high;
      gmsh::model::getBoundingBox(d, entity, low.x, low.y, low.z, high.x, high.y, high.z);
      part = 0.1 * (high.x - low.x) * (high.y - low.y) * (d == 3 ? high.z - low.z : 1);
    }
    measure += std::abs(part);
  }
  const double cells_per_cube = dimension == 3 ? 4.5 : 2.3;
  require_room_for_cells(cells_per_cube * measure / std::pow(size, dimension), dimension, 1, name,
                         "Increase Mesh/Element size, which is in metres, or check Mesh/Scale.");
}

Selection generate(const std::string& name, const std::optional<double>& element_size) {
  check_gmsh(name);
  const Selection selection{false, gmsh_option("Mesh.SaveAll") == 0, gmsh_option("Mesh.ScalingFactor")};
  const int dimension = gmsh::model::getDimension();
  if (dimension < 2)
    throw InputError("{} defines no surface or volume. Add one, or give a mesh file.", name);
  if (has_elements(dimension) && !element_size) // the script has meshed itself
    return selection;
  if (element_size) {
    const double size = *element_size / selection.scale / gmsh_option("Mesh.MeshSizeFactor");
    gmsh::option::setNumber("Mesh.MeshSizeMax", size);
    if (gmsh_option("Mesh.MeshSizeMin") > size)
      gmsh::option::setNumber("Mesh.MeshSizeMin", size);
  }
  require_room_for_geometry(name, dimension);
  // More threads give a different mesh each time.
  for (const char* option : {"Mesh.ElementOrder", "General.NumThreads", "Mesh.MaxNumThreads1D",
                             "Mesh.MaxNumThreads2D", "Mesh.MaxNumThreads3D"})
    gmsh::option::setNumber(option, 1);
  gmsh::model::mesh::generate(dimension);
  return selection;
}
} // namespace

ImportedMesh read_msh(const fs::path& file) {
  const std::string name = file.string();
  return unpacked(import_in_isolation(name, {}, [&] {
    const CheckedMsh checked = check_msh(read_bytes(file), name);
    const Selection selection{checked.version < 3};
    gmsh::option::setNumber("Mesh.SwitchElementTags", selection.entities_are_groups ? 1 : 0);
    open_copy(checked.bytes, name);
    check_gmsh(name);
    if (!entities_of(3).empty() && !has_elements(3))
      throw InputError(
          "{} has surfaces but no volume cells. In Gmsh, add a Physical Volume, mesh in 3D and save again.",
          name);
    return selection;
  }));
}

ImportedMesh mesh_geometry(const fs::path& file, const MeshingOptions& options) {
  const std::string name = file.string();
  const GeometryScript script(file);
  const std::vector<std::string> constants = options_for_constants(options.constants, script);
  const std::string recipe =
      fmt::format("Gmsh {}, size {}, {}\n{}", GMSH_API_VERSION, options.element_size.value_or(0),
                  join(constants, " "), script.contents.value_or(""));
  if (std::optional<ImportedMesh> cached = script.contents ? find_cached_mesh(recipe) : std::nullopt)
    return std::move(*cached);

  log::info("Meshing {} with Gmsh{}", name, script.contents ? "; later runs reuse the mesh" : "");
  const std::string packed = import_in_isolation(name, constants, [&] {
    if (script.cleaned)
      open_copy(*script.cleaned, name);
    else
      gmsh::open(name);
    return generate(name, options.element_size);
  });
  if (script.contents && GeometryScript(file).contents == script.contents) // not edited meanwhile
    keep_in_cache(recipe, packed);
  return unpacked(packed);
}

} // namespace alisio
