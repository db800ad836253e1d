// deal.II's syntax: `set`, `subsection`, `end`, `include`, `#` comments and lines continued by a backslash.

#include "parameter_node.h"

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>
#include <alisio/input/locate_file.h>

#include <algorithm>

namespace alisio {
namespace {
namespace fs = std::filesystem;
using Node = std::shared_ptr<ParameterNode>;

constexpr int deepest_subsection = 16, deepest_include = 32, most_includes = 1000, most_statements = 200'000;
constexpr std::size_t longest_name = 200;

/// A `#` is text after a backslash, or between quotation marks that start a word.
std::string without_comment(std::string_view line) {
  std::string kept;
  std::size_t quoted_until = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool opens = (line[i] == '"' || line[i] == '\'') && i > quoted_until &&
                       std::string_view(" \t=").find(line[i - 1]) != std::string_view::npos;
    if (const std::size_t close = opens ? line.find(line[i], i + 1) : 0;
        opens && close != std::string_view::npos)
      quoted_until = close;
    if (line.substr(i, 2) == "\\#")
      ++i;
    else if (line[i] == '#' && i >= quoted_until)
      break;
    kept += line[i];
  }
  return std::string(trim(kept));
}

void check_name(std::string_view name, const std::string& place) {
  if (name.size() > longest_name)
    throw InputError("{}: the name '{}' has more than {} characters. Shorten it.", place, excerpt(name),
                     longest_name);
}

Node open_subsection(const Node& parent, std::string_view title, const std::string& place) {
  if (unquote(title).empty())
    throw InputError("{}: the subsection has no name. Give one, such as 'Mesh'.", place);
  check_name(title, place);
  int depth = 1;
  for (Node above = parent->parent.lock(); above; above = above->parent.lock())
    ++depth;
  if (depth > deepest_subsection)
    throw InputError("{}: subsections are nested more than {} deep. Close each with 'end'.", place,
                     deepest_subsection);
  Node child = child_of(parent, std::string(title));
  if (!child->is_written)
    child->place = place;
  child->is_written = true;
  return child;
}

class ParameterParser {
public:
  void parse(const Node& top, std::string_view text, const fs::path& file) {
    files_.push_back({file, {}});
    const std::string name = file.empty() ? "" : file.string() + ", ";
    std::vector<std::pair<Node, std::string>> open{{top, ""}};
    for (int line = 0; !text.empty();) {
      const int first_line = ++line;
      std::string statement = without_comment(take_line(text));
      for (; ends_with(statement, "\\"); ++line) {
        statement.pop_back();
        statement += without_comment(take_line(text));
      }
      if (!trim(statement).empty())
        obey(statement, fmt::format("{}line {}", name, first_line), open);
    }
    if (open.size() > 1)
      throw InputError("{}: subsection '{}' is not closed. Add a line 'end' after its keys.",
                       open.back().second, excerpt(open.back().first->title));
    files_.pop_back();
  }

private:
  struct OpenFile {
    fs::path path;
    /// The place of each key that this file itself has set so far.
    std::map<std::pair<Node, std::string>, std::string> keys;
  };

  void obey(std::string_view statement, const std::string& place,
            std::vector<std::pair<Node, std::string>>& open) {
    if (++statements_ > most_statements)
      throw InputError("{}: there are more than {} statements. Is it the right file?", place,
                       most_statements);
    std::string_view rest = statement;
    const std::string word = fold(take_word(rest));
    const Node node = open.back().first;
    if (word == "set")
      set(node, rest, place);
    else if (word == "subsection")
      open.emplace_back(open_subsection(node, trim(rest), place), place);
    else if (word == "include")
      include(node, {std::string(unquote(rest)), place + ": include"});
    else if (word == "end" && rest.empty() && open.size() > 1)
      open.pop_back();
    else if (word == "end" && rest.empty())
      throw InputError("{}: this 'end' closes no subsection. Remove it.", place);
    else {
      const auto nearest = nearest_name(word, {"set", "subsection", "include"});
      throw InputError("{}: cannot understand '{}'. {}A line is 'set Key = value', 'subsection Name', 'end', "
                       "'include FILE', or a comment after '#'.",
                       place, excerpt(statement), nearest ? "Did you mean '" + *nearest + "'? " : "");
    }
  }

  void set(const Node& node, std::string_view assignment, const std::string& place) {
    const std::size_t equals = assignment.find('=');
    const std::string key(trim(assignment.substr(0, equals)));
    if (equals == std::string_view::npos || key.empty())
      throw InputError("{}: cannot understand 'set {}'. Write 'set Key = value'.", place,
                       excerpt(trim(assignment)));
    check_name(key, place);
    const std::pair identity(node, fold(key));
    if (const auto [earlier, is_new] = files_.back().keys.emplace(identity, place); !is_new)
      throw InputError("{}: {} is set twice; it is already set in {}. Remove one of the two.", place,
                       excerpt(node->path + key), earlier->second);
    const bool is_overridden = std::any_of(files_.begin(), files_.end() - 1, [&](const OpenFile& file) {
      return file.keys.count(identity) > 0;
    });
    if (!is_overridden)
      node->values[identity.second] = {key, std::string(unquote(assignment.substr(equals + 1))), place,
                                       folder()};
  }

  void include(const Node& node, const Setting& name) {
    const fs::path file = locate_file(name, folder());
    std::string cycle;
    for (const OpenFile& outer : files_)
      if (std::error_code error; !cycle.empty() || equivalent(outer.path, file, error))
        cycle += outer.path.filename().string() + " -> ";
    if (!cycle.empty())
      name.reject(fmt::format("the files include each other in a cycle: {}{}. Remove one include.", cycle,
                              file.filename().string()));
    if (count(files_) > deepest_include || ++includes_ > most_includes)
      name.reject(fmt::format("the limit is {} includes, nested {} deep. Join some of the files.",
                              most_includes, deepest_include));
    parse(node, read_text(file, most_parameter_bytes), file);
  }

  fs::path folder() const {
    return files_.back().path.empty() ? fs::current_path() : fs::absolute(files_.back().path).parent_path();
  }

  std::vector<OpenFile> files_;
  int statements_ = 0, includes_ = 0;
};
} // namespace

void parse_parameters(const Node& root, const std::string& text, const fs::path& file) {
  root->place = file.string();
  ParameterParser().parse(root, text, file);
}

void parse_assignment(const Node& root, const std::string& assignment) {
  std::string text = decode_text(assignment, "--set");
  std::replace(text.begin(), text.end(), '\n', ' ');
  const std::size_t equals = text.find('=');
  std::string_view path = std::string_view(text).substr(0, equals);
  const std::string key(split(path, '/').back());
  if (equals == std::string::npos || key.empty())
    throw InputError("--set '{}' is incomplete. Write --set 'Section/Key=value'.", excerpt(text));
  check_name(path, "--set");

  Node node = root;
  for (std::size_t slash = path.find('/'); slash != std::string_view::npos; slash = path.find('/')) {
    // The name of a mesh group, and so of a subsection, may itself contain a slash.
    if (node->children_by_title.count(fold_title(path.substr(0, path.rfind('/')))) > 0)
      slash = path.rfind('/');
    node = open_subsection(node, trim(path.substr(0, slash)), "--set");
    path.remove_prefix(slash + 1);
  }
  node->values[fold(key)] = {key, std::string(unquote(std::string_view(text).substr(equals + 1))), "--set",
                             fs::current_path()};
}

} // namespace alisio
