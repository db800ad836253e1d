#include <alisio/mesh/msh_check.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>

namespace alisio {
namespace {
/// The line that follows `$MeshFormat`: version, 1 if binary, and the size of a count in bytes.
std::string_view format_line(std::string_view bytes) {
  if (take_word(bytes) != "$MeshFormat")
    return {};
  take_line(bytes);
  return take_line(bytes);
}

bool is_binary(std::string_view format) {
  take_word(format);
  return take_word(format) == "1";
}

/// Returns where the section ends. No entry takes less than a few bytes.
std::size_t check_section(const CheckedMsh& file, const std::string& title, const std::string& name) {
  const std::string_view bytes = file.bytes;
  const std::size_t start = bytes.find("\n$" + title), end = bytes.find("$End" + title, start);
  if (start == std::string_view::npos)
    throw InputError("{} has no ${} section: it is cut off, or was saved before meshing. Save it again.",
                     name, title);
  if (end == std::string_view::npos)
    throw InputError("{} is truncated: it ends within its ${} section. Copy or export it again.", name,
                     title);

  std::string_view section = bytes.substr(start + 1, end - start - 1);
  take_line(section);
  const std::size_t size = section.size();
  for (int field = 0; field < (file.version < 4 ? 1 : 2); ++field) { // blocks, then entries
    std::uint64_t claimed = 0;
    if (const std::string_view format = format_line(bytes); file.version >= 4 && is_binary(format)) {
      section.remove_prefix(
          section.copy(reinterpret_cast<char*>(&claimed), ends_with(trim(format), "4") ? 4 : 8));
    } else
      claimed = parse_integer(take_word(section)).value_or(-1);
    if (claimed > size / 4)
      throw InputError("{}: the ${} section claims {} entries, but has only {} bytes. The file is damaged: "
                       "export it again.",
                       name, title,
                       claimed == std::uint64_t(-1) ? "an unreadable number of" : std::to_string(claimed),
                       size);
  }
  return end;
}
} // namespace

CheckedMsh check_msh(std::string bytes, const std::string& name) {
  if (!is_binary(format_line(bytes)))
    bytes = decode_text(std::move(bytes), name);
  if (starts_with(trim(bytes), "$Comments"))
    bytes.erase(0, bytes.find("$MeshFormat"));
  bytes.erase(0, bytes.find_first_not_of(" \t\r\n"));
  std::string_view format = format_line(bytes);
  const double version = parse_number(take_word(format)).value_or(0);
  if (version < 2 || version >= 5)
    throw InputError(
        "{} is not a Gmsh mesh of version 2 to 4, which starts with $MeshFormat (Fluent's .msh is another "
        "format). Open it in Gmsh and export it as version 4, or name a geometry .geo.",
        name);

  CheckedMsh file{std::move(bytes), version};
  const bool is_parametric = version < 3 && file.bytes.find("\n$ParametricNodes") != std::string::npos;
  const std::size_t nodes_end = check_section(file, is_parametric ? "ParametricNodes" : "Nodes", name);
  const std::size_t end = std::max(nodes_end, check_section(file, "Elements", name));
  if (const std::string_view text = trim(file.bytes); !starts_with(text.substr(text.rfind('\n') + 1), "$End"))
    throw InputError("{} is truncated: its last section is not closed. Copy or export it again.", name);
  // Periodic links and results follow the elements, and are not needed.
  if (const std::size_t last = file.bytes.find('\n', end);
      last != std::string::npos && file.bytes.find("$PhysicalNames", last) == std::string::npos)
    file.bytes.resize(last + 1);
  return file;
}

} // namespace alisio
