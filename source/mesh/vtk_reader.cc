#include <alisio/mesh/vtk_reader.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>

#include <algorithm>
#include <cstring>

namespace alisio {
namespace {
using Count = std::int64_t;

struct CellField {
  std::string name;
  Vector values;
  bool is_integer = false;
};

struct Grid {
  Vector coordinates, types;
  /// Cell c has the nodes from offsets[c] up to offsets[c + 1].
  std::vector<Count> offsets, nodes;
  std::vector<CellField> fields;
};

/// Lines of keywords, each followed by an array as text or as big-endian binary.
class VtkParser {
public:
  VtkParser(std::string_view body, bool is_binary, std::string name)
      : rest_(body), is_binary_(is_binary), name_(std::move(name)) {}

  Grid parse() {
    for (std::string keyword = next_keyword(); !keyword.empty(); keyword = next_keyword()) {
      if (keyword == "dataset") {
        if (const std::string kind = word(); !same_name(kind, "unstructured_grid"))
          throw InputError(
              "{} holds a {}, not an unstructured grid. In ParaView, apply Append Datasets and save again.",
              name_, excerpt(kind));
      } else if (keyword == "points") {
        const Count n = number();
        grid_.coordinates = array(3 * n, word());
      } else if (keyword == "cells")
        read_cells();
      else if (keyword == "cell_types")
        grid_.types = array(number(), "int");
      else if (keyword == "point_data" || keyword == "cell_data") {
        on_cells_ = keyword == "cell_data";
        n_tuples_ = number();
      } else
        read_attribute(keyword);
    }
    return std::move(grid_);
  }

private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError("{}: at '{}': {}. The file is truncated or damaged: export it again.", name_,
                     excerpt(heading_), cause);
  }

  std::string next_keyword() {
    for (line_ = {}; line_.empty() && !rest_.empty();) {
      line_ = trim(take_line(rest_));
      if (same_name(line_, "metadata")) // ends at an empty line
        while (!line_.empty())
          line_ = trim(take_line(rest_));
    }
    heading_ = line_;
    return fold(word());
  }

  bool comes_next(std::string_view keyword) const {
    std::string_view ahead = rest_.substr(0, 100);
    return same_name(take_word(ahead), keyword);
  }

  std::string word() { return std::string(take_word(line_)); }

  Count number() {
    const Count n = parse_integer(word()).value_or(-1);
    if (n < 0)
      fail("a count is missing");
    if (n > std::numeric_limits<Index>::max())
      fail(fmt::format("it claims {} entries", n));
    return n;
  }

  static std::size_t width_of(const std::string& type) {
    const auto has = [&](const char* part) { return type.find(part) != std::string::npos; };
    return has("char") || has("int8")                  ? 1
           : has("short") || has("16")                 ? 2
           : has("long") || has("double") || has("64") ? 8
                                                       : 4;
  }

  double binary_value(std::size_t width, bool is_real) {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < width; ++i)
      bits = bits << 8 | static_cast<unsigned char>(rest_[i]);
    rest_.remove_prefix(width);
    if (!is_real) // the top bit of a wide integer is its sign
      return width == 8 ? static_cast<double>(static_cast<std::int64_t>(bits))
                        : static_cast<std::int32_t>(bits);
    double wide = 0;
    float narrow = 0;
    const auto low_bits = static_cast<std::uint32_t>(bits);
    std::memcpy(&wide, &bits, sizeof wide);
    std::memcpy(&narrow, &low_bits, sizeof narrow);
    return width == 8 ? wide : narrow;
  }

  static bool is_real(const std::string& type) {
    return same_name(type, "float") || same_name(type, "double");
  }

  /// Text that is no number becomes NaN, which matters only in the arrays that are used.
  Vector array(Count n, const std::string& type) {
    const std::size_t width = is_binary_ ? width_of(fold(type)) : 2;
    if (static_cast<std::size_t>(n) > (rest_.size() + (is_binary_ ? 0 : 1)) / width)
      fail(fmt::format("it claims {} values, but only {} bytes follow", n, rest_.size()));
    const bool real = is_real(type);
    Vector values(n);
    for (double& value : values) {
      if (is_binary_) {
        value = binary_value(width, real);
        continue;
      }
      const std::string_view text = take_word(rest_);
      if (text.empty())
        fail("the file ends within the values");
      value = parse_number(text).value_or(std::nan(""));
    }
    return values;
  }

  std::vector<Count> indices(Count n, const std::string& type) {
    std::vector<Count> result;
    for (const double value : array(n, type)) {
      if (!(value >= 0 && value <= std::numeric_limits<Index>::max() && value == std::floor(value)))
        fail(fmt::format("value {} is no index", result.size() + 1));
      result.push_back(static_cast<Count>(value));
    }
    return result;
  }

  void read_cells() {
    const Count n = number(), size = number();
    if (comes_next("offsets")) { // version 5
      next_keyword();
      grid_.offsets = indices(n, word());
      next_keyword();
      grid_.nodes = indices(size, word());
      if (!std::is_sorted(grid_.offsets.begin(), grid_.offsets.end()) ||
          (n > 0 && grid_.offsets.back() > size))
        fail("the offsets do not match the nodes");
      return;
    }
    const std::vector<Count> lists = indices(size, "int");
    grid_.offsets = {0};
    grid_.nodes.clear();
    for (auto list = lists.begin(); count(grid_.offsets) <= n; list += *list + 1) {
      if (list == lists.end() || *list >= lists.end() - list)
        fail("the cells have more nodes than are listed");
      grid_.nodes.insert(grid_.nodes.end(), list + 1, list + 1 + *list);
      grid_.offsets.push_back(count(grid_.nodes));
    }
  }

  void read_field(const std::string& name, Count components, Count tuples, const std::string& type) {
    Vector values = array(components * tuples, type);
    if (on_cells_ && components == 1)
      grid_.fields.push_back({name, std::move(values), !is_real(type)});
  }

  void read_attribute(const std::string& keyword) {
    const std::string name = word();
    if (keyword == "field")
      for (Count n = number(); n > 0; --n) {
        next_keyword();
        const std::string array_name(heading_.substr(0, heading_.size() - line_.size()));
        const Count components = number(), tuples = number();
        read_field(array_name, components, tuples, word());
      }
    else if (keyword == "scalars") {
      const std::string type = word();
      const Count components = line_.empty() ? 1 : number();
      if (comes_next("lookup_table"))
        next_keyword();
      read_field(name, components, n_tuples_, type);
    } else if (keyword == "vectors" || keyword == "normals" || keyword == "tensors")
      array((keyword == "tensors" ? 9 : 3) * n_tuples_, word());
    else if (keyword == "global_ids" || keyword == "pedigree_ids")
      array(n_tuples_, word());
    else if (keyword == "texture_coordinates") {
      const Count components = number();
      array(components * n_tuples_, word());
    } else if (keyword == "lookup_table" || keyword == "color_scalars")
      array((keyword == "lookup_table" ? 4 : n_tuples_) * number(), "unsigned_char");
    else
      fail("this is no VTK keyword");
  }

  std::string_view rest_, heading_, line_;
  bool is_binary_, on_cells_ = false;
  std::string name_;
  Count n_tuples_ = 0;
  Grid grid_;
};

/// Nothing for points and polylines, which neither fill nor bound a mesh.
std::optional<ElementKind> kind_of(double type, const std::string& name) {
  using K = ElementKind;
  static const std::vector<std::pair<K, std::vector<int>>> types{{K::line, {3, 21, 35, 68}},
                                                                 {K::triangle, {5, 22, 34, 69}},
                                                                 {K::quadrilateral, {8, 9, 23, 28, 70}},
                                                                 {K::tetrahedron, {10, 24, 71}},
                                                                 {K::pyramid, {14, 27}},
                                                                 {K::prism, {13, 26, 32, 73}},
                                                                 {K::hexahedron, {11, 12, 25, 29, 72}}};
  for (const auto& [kind, numbers] : types)
    if (std::find(numbers.begin(), numbers.end(), type) != numbers.end())
      return kind;
  if (type == 0 || type == 1 || type == 2 || type == 4)
    return std::nullopt;
  throw InputError("{} has cells of VTK type {}, such as polygons or polyhedra. In ParaView, apply "
                   "Tetrahedralize and save again.",
                   name, type);
}

const CellField* material_of(const Grid& grid, const Setting& wanted, const std::string& name) {
  std::vector<std::string> names, integer_names;
  for (const CellField& field : grid.fields) {
    names.push_back(field.name);
    if (field.is_integer)
      integer_names.push_back(field.name);
  }
  std::vector<std::string> candidates{wanted.text};
  if (wanted.text.empty()) {
    candidates = {"mat_id",        "MaterialID",    "material_id", "material",
                  "gmsh:physical", "CellEntityIds", "region"};
    if (integer_names.size() == 1)
      candidates.push_back(integer_names[0]);
  }
  for (const std::string& candidate : candidates)
    for (const CellField& field : grid.fields)
      if (same_name(field.name, candidate))
        return &field;
  if (!wanted.text.empty())
    wanted.reject(fmt::format("{} has no such cell field. {}", name, suggest(wanted.text, names, "fields")));
  return nullptr;
}

Grid parse_file(std::string bytes, const std::string& name) {
  std::string_view body;
  const auto read_format = [&] {
    body = bytes;
    const bool is_vtk = starts_with(fold(take_line(body).substr(0, 100)), "# vtk datafile");
    take_line(body); // a title
    return is_vtk ? fold(take_line(body).substr(0, 100)) : "";
  };
  const bool is_binary = read_format() == "binary";
  if (!is_binary)
    bytes = decode_text(std::move(bytes), name);
  if (!is_binary && read_format() != "ascii")
    throw InputError(
        "{} is not a legacy VTK file, which starts with '# vtk DataFile'. In ParaView, save it as .vtk.",
        name);
  return VtkParser(body, is_binary, name).parse();
}
} // namespace

ImportedMesh read_vtk(std::string bytes, const std::string& name, const Setting& material_field) {
  Grid grid = parse_file(std::move(bytes), name);
  const CellField* material = material_of(grid, material_field, name);
  if (grid.offsets.size() != grid.types.size() + 1 ||
      (material != nullptr && material->values.size() != grid.types.size()))
    throw InputError("{}: CELLS, CELL_TYPES and CELL_DATA are missing or differ in length. The file is "
                     "truncated or damaged: export it again.",
                     name);

  std::vector<Point> vertices(grid.coordinates.size() / 3);
  for (std::size_t v = 0; v < vertices.size(); ++v)
    vertices[v] = {grid.coordinates[3 * v], grid.coordinates[3 * v + 1], grid.coordinates[3 * v + 2]};
  MeshBuilder builder(name, std::move(vertices));
  for (std::size_t c = 0; c < grid.types.size(); ++c) {
    if (material != nullptr && (c == 0 || material->values[c] != material->values[c - 1])) {
      const double number = material->values[c];
      if (number != std::floor(number) || std::abs(number) > std::numeric_limits<int>::max())
        throw InputError("{}: the cell field '{}' holds {}, which is no group number. Choose another with "
                         "Mesh/Material field.",
                         name, excerpt(material->name), number);
      builder.use_groups({Group{static_cast<int>(number), {}}});
    }
    Count* nodes = grid.nodes.data() + grid.offsets[c];
    const Count n = grid.offsets[c + 1] - grid.offsets[c];
    if (grid.types[c] == 8 || grid.types[c] == 11) // pixels and voxels have x fastest
      for (Count v = 2; v + 1 < n; v += 4)
        std::swap(nodes[v], nodes[v + 1]);
    if (const std::optional<ElementKind> kind = kind_of(grid.types[c], name))
      builder.add(*kind, nodes, n);
  }
  ImportedMesh imported = builder.finish();
  if (material != nullptr)
    imported.notices.push_back(
        fmt::format("Its groups come from the cell field '{}'.", excerpt(material->name)));
  else if (!grid.fields.empty())
    imported.notices.emplace_back(
        "None of its cell fields is known to hold materials; Mesh/Material field can name one.");
  return imported;
}

} // namespace alisio
