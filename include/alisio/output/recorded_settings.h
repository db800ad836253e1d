#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace alisio {

/// The settings of a run by `Section/Key`, for telling whether another run continues it.
struct RecordedSettings {
  /// From the text of Parameters::resolved.
  explicit RecordedSettings(const std::string& resolved);

  /// The files that the values name.
  std::vector<std::filesystem::path> files() const;
  /// Describes each such file by its size and checksum, which stay the same when a case is moved.
  void identify_files_by_contents();

  /// A line for each key that has another value than `before`, unless it is, or lies in, one of `may_change`.
  std::vector<std::string> changes_since(const RecordedSettings& before,
                                         const std::vector<std::string>& may_change) const;

  /// As the constructor reads it.
  std::string text() const;

  std::map<std::string, std::string> values;
};

} // namespace alisio
