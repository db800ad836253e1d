#pragma once

#include <filesystem>
#include <string>

namespace alisio::test {

/// A file of the checkout, of the build folder, or of the third-party data. A test that needs the last
/// starts with SKIP_WITHOUT_DATA().
std::filesystem::path source_file(const std::string& name);
std::filesystem::path build_file(const std::string& name);
std::filesystem::path data_file(const std::string& name);

#define SKIP_WITHOUT_DATA()                                                                                  \
  if (!std::filesystem::exists(alisio::test::data_file("README.md")))                                        \
  GTEST_SKIP() << "The third-party data is absent; see ALISIO_DATA"

std::string contents(const std::filesystem::path& file);

/// A folder that is removed with the object.
class ScratchFolder {
public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

  /// Creates a file in the folder and returns its path.
  std::filesystem::path write(const std::string& name, const std::string& bytes) const;

private:
  std::filesystem::path path_;
};

} // namespace alisio::test
