#include <alisio/mesh/geometry_script.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>

#include <algorithm>
#include <cctype>
#include <set>

namespace alisio {
namespace {
namespace fs = std::filesystem;

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// Words, strings with their quotation marks, and single signs; no comments.
std::vector<std::string_view> tokens_of(std::string_view text) {
  const auto through = [&](std::string_view end, std::size_t from) {
    return std::min(text.find(end, from), text.size() - end.size()) + end.size();
  };
  std::vector<std::string_view> tokens;
  while (!(text = trim(text)).empty()) {
    const bool is_comment = starts_with(text, "//") || starts_with(text, "/*");
    std::size_t size = std::find_if(text.begin(), text.end(),
                                    [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }) -
                       text.begin();
    if (is_comment)
      size = through(text[1] == '/' ? "\n" : "*/", 2);
    else if (size == 0)
      size = text[0] == '"' || text[0] == '\'' ? through(text.substr(0, 1), 1) : 1;
    if (!is_comment)
      tokens.push_back(text.substr(0, size));
    text.remove_prefix(size);
  }
  return tokens;
}

class Scanner {
public:
  explicit Scanner(GeometryScript& script) : script_(script) {}

  /// Returns the clean text with absolute paths.
  std::string scan(const fs::path& file, const std::string& text) {
    constexpr std::size_t deepest = 32;
    std::error_code error;
    const fs::path identity = canonical(file, error);
    if (std::count(open_.begin(), open_.end(), identity) > 0 || open_.size() > deepest) {
      script_.contents.reset(); // Gmsh stops a cycle that no condition guards
      return text;
    }
    open_.push_back(identity);
    record(text);
    const std::vector<std::string_view> tokens = tokens_of(text);
    std::string cleaned;
    std::size_t copied = 0;
    bool defines = false;
    for (std::size_t t = 0; t < tokens.size(); ++t) {
      const auto ahead = [&](std::size_t n) { return t + n < tokens.size() ? tokens[t + n] : ""; };
      defines = tokens[t] == "DefineConstant" || (defines && tokens[t] != ";");
      if (defines && is_among(tokens[t], {"[", ","}) && is_among(ahead(2), {"=", "]"}) &&
          ahead(1).back() != '"')
        script_.constants.emplace_back(ahead(1));
      if (tokens[t] == "Exists" && !ahead(2).empty())
        script_.constants.emplace_back(ahead(2));
      if (is_among(tokens[t],
                   {"System", "SystemCall", "NonBlockingSystemCall", "OnelabRun", "GetEnv", "FileExists"}))
        script_.contents.reset();
      if (!is_among(tokens[t], {"Include", "Merge", "MergeWithBoundingBox", "ShapeFromFile", "ListFromFile",
                                "FileName"}))
        continue;
      const std::string_view name = ahead(is_among(ahead(1), {"(", "[", "="}) ? 2 : 1);
      if (const fs::path named = absolute(file).parent_path() / unquote(name);
          unquote(name) != name && follow(named, tokens[t] == "Include")) {
        cleaned.append(text, copied, name.data() - text.data() - copied).append("\"" + named.string() + "\"");
        copied = name.data() - text.data() + name.size();
      } else
        script_.contents.reset();
    }
    open_.pop_back();
    return cleaned + text.substr(copied) + "\n";
  }

  /// Adds a file that the script names. False if there is none.
  bool follow(const fs::path& file, bool is_script) {
    std::error_code error;
    if (!is_regular_file(file, error))
      return false;
    if (!seen_.insert(canonical(file, error)).second)
      return true;
    if (is_script || file.extension() == ".geo")
      scan(file, read_text(file));
    else
      record(read_bytes(file));
    return true;
  }

private:
  void record(const std::string& bytes) {
    if (script_.contents)
      *script_.contents += std::to_string(bytes.size()) + "\n" + bytes;
  }

  GeometryScript& script_;
  std::vector<fs::path> open_;
  std::set<fs::path> seen_;
};
} // namespace

GeometryScript::GeometryScript(const fs::path& file) : contents("") {
  std::string bytes = read_bytes(file);
  const std::string text = decode_text(bytes, file.string());
  Scanner scanner(*this);
  std::string with_paths = scanner.scan(file, text);
  scanner.follow(file.string() + ".opt", true); // Gmsh merges the options that were saved beside a file
  bytes.erase(std::remove(bytes.begin(), bytes.end(), '\r'), bytes.end()); // and copes with CRLF
  if (text != bytes)
    cleaned = std::move(with_paths);
}

} // namespace alisio
