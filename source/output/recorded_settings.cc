#include <alisio/output/recorded_settings.h>

#include <alisio/base/text.h>
#include <alisio/output/growing_file.h>

#include <fmt/core.h>

#include <algorithm>

namespace alisio {
namespace {
namespace fs = std::filesystem;

std::optional<fs::path> file_named_by(std::string_view value) {
  std::string path(unquote(value));
  for (std::size_t at = 0; (at = path.find("\\#", at)) != std::string::npos;)
    path.erase(at, 1);
  std::error_code absent;
  if (!starts_with(path, "/") || !fs::is_regular_file(path, absent))
    return std::nullopt;
  return path;
}

bool mean_the_same(const std::string& a, const std::string& b) {
  const auto squeezed = [](std::string text) {
    text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
    return text;
  };
  return squeezed(a) == squeezed(b) || (parse_number(a) && parse_number(a) == parse_number(b));
}
} // namespace

RecordedSettings::RecordedSettings(const std::string& resolved) {
  std::vector<std::string> prefixes = {""};
  for (std::string_view text = resolved; !text.empty();) {
    std::string_view line = take_line(text);
    const std::string_view statement = take_word(line);
    const std::size_t equals = line.find('=');
    if (statement == "subsection")
      prefixes.push_back(prefixes.back() + std::string(trim(line)) + '/');
    else if (statement == "end" && prefixes.size() > 1)
      prefixes.pop_back();
    else if (statement == "set" && equals != std::string_view::npos)
      values[prefixes.back() + std::string(trim(line.substr(0, equals)))] = trim(line.substr(equals + 1));
  }
}

std::vector<fs::path> RecordedSettings::files() const {
  std::vector<fs::path> files;
  for (const auto& setting : values)
    if (const auto file = file_named_by(setting.second))
      files.push_back(*file);
  return files;
}

void RecordedSettings::identify_files_by_contents() {
  for (auto& setting : values)
    if (const auto file = file_named_by(setting.second)) {
      const FilePrefix contents = FilePrefix::of(*file);
      setting.second =
          fmt::format("a file of {} bytes with checksum {:08x}", contents.size, contents.checksum);
    }
}

std::vector<std::string> RecordedSettings::changes_since(const RecordedSettings& before,
                                                         const std::vector<std::string>& may_change) const {
  std::map<std::string, std::pair<std::string, std::string>> both;
  for (const auto& [key, value] : before.values)
    both[key] = {value, "not set"};
  for (const auto& [key, value] : values)
    both.try_emplace(key, "not set", "").first->second.second = value;

  std::vector<std::string> changes;
  for (const auto& [key, value] : both) {
    const auto covers = [path = key + '/'](const std::string& free) { return starts_with(path, free + '/'); };
    if (mean_the_same(value.first, value.second) || std::any_of(may_change.begin(), may_change.end(), covers))
      continue;
    changes.push_back(fmt::format("{} was {} and is now {}", key, value.first, value.second));
    if (key == "Model") // every other difference follows from this one
      return {changes.back()};
  }
  return changes;
}

std::string RecordedSettings::text() const {
  std::string text;
  for (const auto& [key, value] : values) {
    // Only a subsection's name can hold an equals sign.
    const std::size_t slash = key.rfind('/');
    text += slash == std::string::npos ? fmt::format("set {} = {}\n", key, value)
                                       : fmt::format("subsection {}\nset {} = {}\nend\n",
                                                     key.substr(0, slash), key.substr(slash + 1), value);
  }
  return text;
}

} // namespace alisio
