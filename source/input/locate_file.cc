#include <alisio/input/locate_file.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>

#include <algorithm>
#include <cstdlib>

namespace alisio {
namespace {
namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code error;
  return exists(path, error);
}

std::vector<std::string> names_in(const fs::path& folder) {
  constexpr std::size_t most = 10'000;
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end && names.size() < most;
       entry.increment(error))
    names.push_back(entry->path().filename().string());
  std::sort(names.begin(), names.end());
  return names;
}

/// Decoding changes a name that has a no-break space or a Latin-1 letter, so names on disk are decoded too.
fs::path entry_called(const Setting& name, const fs::path& folder, const std::string& part) {
  if (is_there(folder / part))
    return folder / part;
  const std::vector<std::string> names = names_in(folder);
  for (const std::string& entry : names)
    if (decode_text(" " + entry, entry) == " " + part)
      return folder / entry;
  const std::optional<std::string> nearest = nearest_name(part, names);
  name.reject(fmt::format(
      "no such file: there is no '{}' in {}. {}", excerpt(part), excerpt(folder.string(), 400),
      nearest ? fmt::format("Did you mean '{}'?", excerpt(*nearest))
              : "A path is relative to the file that holds it, or to the working directory in --set."));
}
} // namespace

fs::path locate_file(const Setting& name, const fs::path& folder) {
  std::string text(unquote(name.text));
  if (text.find("://") != std::string::npos)
    name.reject("only local files are read. Download the file and give its path.");
  const fs::path base = fs::absolute(folder.empty() ? "." : folder);
  if (!is_there(base / text)) {
    std::replace(text.begin(), text.end(), '\\', '/');
    if (const char* home = std::getenv("HOME"); home != nullptr && starts_with(text, "~/"))
      text.replace(0, 1, home);
  }
  fs::path file;
  for (const fs::path& part : base / text)
    if (part != "." && !part.empty())
      file = entry_called(name, file, part.string());
  std::error_code error;
  if (!is_regular_file(file, error))
    name.reject(fmt::format("this is {}. Give the name of a file.",
                            is_directory(file, error) ? "a folder" : "a device or a pipe"));
  // The file keeps its own name even if it is a link, since its extension and its neighbours matter.
  const fs::path real_folder = canonical(file.parent_path(), error);
  return error ? file : real_folder / file.filename();
}

} // namespace alisio
