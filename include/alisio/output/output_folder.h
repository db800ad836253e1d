#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace alisio {

/// The folder of one run, locked against others. It lists the files that the run writes, so that the next
/// run can set them aside and leave everything else alone. Used by the first rank only.
class OutputFolder {
public:
  /// Creates the folder if need be, and changes nothing in it.
  explicit OutputFolder(std::filesystem::path path);
  ~OutputFolder();
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  static bool has_held_a_run(const std::filesystem::path& path);

  /// Moves an earlier run's files to earlier/N. Refuses if one of the `inputs` is among them.
  void start_afresh(const std::vector<std::filesystem::path>& inputs);
  /// Takes over an earlier run's files: all files, if the folder was copied without its list.
  void continue_run();

  /// Lists a file or folder as this run's. Throws if one that no run has written has the name.
  void claim(const std::string& name);

  /// Whether the run has written more than its settings and its log.
  bool has_results() const;
  /// Leaves the folder as it was found. A continued run stays cut back to its checkpoint.
  void withdraw();

private:
  void lock();
  void refuse_stranger(const std::string& name) const;
  void write_list() const;

  std::filesystem::path path_;
  int lock_ = -1;
  bool created_ = false, continued_ = false, unlisted_ = false;
  std::vector<std::string> names_;
  /// Where the earlier run went, if there was one.
  std::filesystem::path earlier_;
  /// The parameters.prm of the run that is continued.
  std::string earlier_settings_;
};

} // namespace alisio
