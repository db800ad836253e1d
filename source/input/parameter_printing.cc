// The keys that were read, written back as a parameter file or as the manual's reference.

#include "parameter_node.h"

#include <alisio/base/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace alisio {
namespace {
using Declaration = ParameterNode::Declaration;

std::string escaped(std::string_view text, std::string_view special) {
  std::string result;
  for (const char c : text)
    result.append(special.find(c) == std::string_view::npos ? "" : "\\").push_back(c);
  return result;
}

/// Text that reads back as it is, though it may hold a `#`, end in a backslash or be in quotation marks.
std::string protect(const std::string& text) {
  if (!ends_with(text, "\\") && unquote(text) == text)
    return escaped(text, "#");
  const bool has_double = text.find('"') != std::string::npos,
             has_single = text.find('\'') != std::string::npos;
  return !has_double   ? '"' + escaped(text, "#") + '"'
         : !has_single ? '\'' + escaped(text, "#") + '\''
                       : "“" + escaped(text, "#") + "”";
}

std::string opening(const ParameterNode& node) {
  return "subsection " + (node.kind.empty() ? node.title : node.kind + " " + protect(node.name)) + "\n";
}

std::string indented(std::string_view text, std::string_view margin) {
  std::string result;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    result.append(line.empty() ? trim(margin) : margin).append(line).push_back('\n');
  }
  return result;
}

std::string as_comment(std::string_view text) {
  constexpr std::size_t width = 96;
  std::string comment, line = "#";
  for (std::string_view word = take_word(text); !word.empty(); word = take_word(text)) {
    if (line.size() + word.size() >= width) {
      comment += line + "\n";
      line = "#";
    }
    line.append(" ").append(word);
  }
  return comment + line + "\n";
}

std::string sentence(const std::string& text) {
  std::string result = text;
  if (!result.empty() && result.back() != '.')
    result += '.';
  return result;
}

bool is_implicit(const ParameterNode& node, const Declaration& declared) {
  return node.value(declared.key.name) == nullptr && node.implicit_keys.count(fold(declared.key.name)) > 0;
}

std::string meaning_of_kind(const ParameterNode& parent, const ParameterNode& child) {
  for (const ParameterNode::Kind& kind : parent.kinds)
    if (kind.name == child.kind)
      return sentence(kind.meaning);
  return {};
}

std::string resolved_text(const ParameterNode& node) {
  std::size_t width = 0;
  for (const Declaration& declared : node.declarations)
    width = std::max(width, declared.resolved.empty() ? 0 : declared.key.name.size());
  std::string text;
  for (const Declaration& declared : node.declarations)
    if (!declared.resolved.empty())
      text += fmt::format("{}set {:{}} = {}\n", is_implicit(node, declared) ? "# " : "", declared.key.name,
                          width, protect(declared.resolved));
  for (const auto& child : node.children)
    if (const std::string body = resolved_text(*child); !body.empty() || !child->kind.empty())
      text += (text.empty() ? "" : "\n") + opening(*child) + indented(body, "  ") + "end\n";
  return text;
}

std::string commented_text(const ParameterNode& node) {
  std::vector<std::string> blocks;
  for (const Declaration& declared : node.declarations) {
    const Key& key = declared.key;
    const bool is_off = is_implicit(node, declared) || (declared.resolved.empty() && !declared.is_required);
    blocks.push_back(as_comment(sentence(key.meaning) + (key.unit.empty() ? "" : " Unit: " + key.unit + ".") +
                                (declared.accepts.empty() ? "" : " Takes " + declared.accepts + ".") +
                                (declared.is_required ? " Required." : "")) +
                     fmt::format("{}set {} ={}{}\n", is_off ? "# " : "", key.name,
                                 declared.resolved.empty() ? "" : " ", protect(declared.resolved)));
  }
  for (const auto& child : node.children) {
    const std::string body = commented_text(*child), block = opening(*child) + indented(body, "  ") + "end\n";
    if (!child->kind.empty()) // an example, which must not count as the user's own
      blocks.push_back(as_comment(meaning_of_kind(node, *child)) +
                       indented(block, child->is_written ? "" : "# "));
    else if (!body.empty())
      blocks.push_back(block);
  }
  return join(blocks, "\n");
}

std::string reference_text(const ParameterNode& node, const std::string& meaning) {
  std::vector<std::string> blocks;
  if (!node.declarations.empty()) {
    std::string table = node.path.empty() ? "" : "### " + node.path.substr(0, node.path.size() - 1) + "\n\n";
    table +=
        (meaning.empty() ? "" : meaning + "\n\n") + "| Key | Default | Unit | Meaning |\n|---|---|---|---|\n";
    for (const Declaration& declared : node.declarations) {
      const std::string usual = declared.is_required        ? "required"
                                : declared.fallback.empty() ? ""
                                                            : "`" + declared.fallback + "`";
      const std::string accepts = declared.accepts.empty() ? "" : " Takes " + declared.accepts + ".";
      table += fmt::format("| `{}` | {} | {} | {} |\n", declared.key.name, escaped(usual, "|"),
                           declared.key.unit, escaped(sentence(declared.key.meaning) + accepts, "|"));
    }
    blocks.push_back(table);
  }
  for (const auto& child : node.children)
    if (std::string tables = reference_text(*child, meaning_of_kind(node, *child)); !tables.empty())
      blocks.push_back(std::move(tables));
  return join(blocks, "\n");
}
} // namespace

std::string Parameters::resolved() const {
  return resolved_text(*root_);
}

std::string Parameters::commented() const {
  return commented_text(*root_);
}

std::string Parameters::reference() const {
  return reference_text(*root_, {});
}

} // namespace alisio
