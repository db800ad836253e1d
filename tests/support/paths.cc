#include "support/paths.h"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace alisio::test {
namespace fs = std::filesystem;

fs::path source_file(const std::string& name) {
  return fs::path(ALISIO_SOURCE) / name;
}
fs::path build_file(const std::string& name) {
  return fs::path(ALISIO_BUILD) / name;
}
fs::path data_file(const std::string& name) {
  return fs::path(ALISIO_DATA) / name;
}

std::string contents(const fs::path& file) {
  std::ifstream in(file, std::ios::binary);
  if (!in)
    throw std::runtime_error("Cannot read " + file.string());
  std::ostringstream text;
  text << in.rdbuf();
  return text.str();
}

ScratchFolder::ScratchFolder() {
  std::string name = fs::temp_directory_path() / "alisio-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::runtime_error("Cannot create " + name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path ScratchFolder::write(const std::string& name, const std::string& bytes) const {
  fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

} // namespace alisio::test
