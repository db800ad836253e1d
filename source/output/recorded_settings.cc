#include <alisio/output/recorded_settings.h>

#include <alisio/output/growing_file.h>

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <sstream>

namespace alisio {
namespace {
namespace fs = std::filesystem;

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(' ') - first + 1);
}

std::optional<fs::path> file_named_by(std::string value) {
  if (value.size() > 1 && value.front() == '"' && value.back() == '"')
    value = value.substr(1, value.size() - 2);
  for (std::size_t at = 0; (at = value.find("\\#", at)) != std::string::npos;)
    value.erase(at, 1);
  std::error_code absent;
  if (value.empty() || value[0] != '/' || !fs::is_regular_file(value, absent))
    return std::nullopt;
  return value;
}

bool mean_the_same(const std::string& a, const std::string& b) {
  char *a_end = nullptr, *b_end = nullptr;
  const bool equal_numbers = std::strtod(a.c_str(), &a_end) == std::strtod(b.c_str(), &b_end);
  return a == b || (equal_numbers && !a.empty() && !b.empty() && *a_end == 0 && *b_end == 0);
}
} // namespace

RecordedSettings::RecordedSettings(const std::string& resolved) {
  std::vector<std::string> prefixes = {""};
  std::istringstream lines(resolved);
  for (std::string line; std::getline(lines, line);) {
    line = trimmed(line);
    const std::size_t equals = line.find('=');
    if (line.rfind("subsection ", 0) == 0)
      prefixes.push_back(prefixes.back() + trimmed(line.substr(11)) + '/');
    else if (line == "end" && prefixes.size() > 1)
      prefixes.pop_back();
    else if (line.rfind("set ", 0) == 0 && equals != std::string::npos)
      values[prefixes.back() + trimmed(line.substr(4, equals - 4))] = trimmed(line.substr(equals + 1));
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
      const Extent contents = Extent::of(*file);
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
    const auto covers = [path = key + '/'](const std::string& free) {
      return path.rfind(free + '/', 0) == 0;
    };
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
