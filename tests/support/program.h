#pragma once

#include "support/paths.h"

#include <alisio/output/summary.h>

#include <map>
#include <memory>

namespace alisio::test {

/// How a run ended, and its output folder, which lasts as long as a copy of this object.
struct Outcome {
  /// The exit status, or minus the signal that ended the program.
  int status = 0;
  /// Standard output and standard error. Of a run in this process: nothing, and the error and warnings.
  std::string output, errors;
  std::filesystem::path folder;
  std::shared_ptr<ScratchFolder> scratch;

  /// These throw, with the run's errors in the message, if the file or the entry is absent.
  Summary summary() const;
  double number(const std::string& key) const { return summary().number(key); }
  Vector column(const std::string& table, const std::string& name) const;
  std::vector<std::string> text_column(const std::string& table, const std::string& name) const;
  /// The last value at each probe.
  std::map<std::string, double> probes(const std::string& field) const;
};

/// Joins lists of assignments or arguments.
inline std::vector<std::string> operator+(std::vector<std::string> first,
                                          const std::vector<std::string>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A place for an output folder, the same on all ranks. Collective, and so is its end.
Outcome unused_folder();

/// Runs a model in this process, on all of its ranks, from the text of a parameter file and `--set`
/// assignments. It costs no start of a program.
Outcome run_text(const std::string& text, const std::vector<std::string>& assignments = {});
Outcome run_file(const std::filesystem::path& file, const std::vector<std::string>& assignments = {});
/// The same with `--resume`, in the folder of an earlier run.
Outcome resume_text(const Outcome& earlier, const std::string& text,
                    const std::vector<std::string>& assignments = {});

/// Resumes a copy of the run that a folder holds as `case.prm` and `output/`.
Outcome resume_stored(const std::filesystem::path& stored);

/// The built program, running on `ranks` ranks in a scratch folder. Not for a test that itself runs on
/// several ranks.
class Program {
public:
  /// The output folder is the one that `--output` names; without that option a fresh one is added.
  explicit Program(std::vector<std::string> arguments, int ranks = 1,
                   const std::filesystem::path& executable = build_file("alisio"));
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  const std::filesystem::path& folder() const { return outcome_.folder; }
  bool is_running();
  /// SIGKILL goes to all ranks, any other signal to the last rank.
  void send(int signal) const;
  Outcome wait();

private:
  void reap(int options);

  Outcome outcome_;
  bool launched_;
  int process_ = 0;
};

/// `run_program({"case.prm", "--set", "Time/End=1"}, 2)`.
inline Outcome run_program(const std::vector<std::string>& arguments, int ranks = 1) {
  return Program(arguments, ranks).wait();
}

} // namespace alisio::test
