#pragma once

#include <alisio/base/communicator.h>
#include <alisio/base/stopwatch.h>
#include <alisio/output/report.h>

#include <memory>

namespace alisio {

class GrowingFile;
class OutputFolder;
struct Failure;

/// Wall times, each to be counted by a TimedScope: `const TimedScope timed(run.seconds.setup);`.
struct Timings {
  double setup = 0;
  /// The whole march or solve. ParaviewSeries and Checkpoints add their own time to `output`, so call
  /// them outside this scope.
  double solve = 0;
  double output = 0;
};

struct RunOptions {
  std::filesystem::path folder;
  /// Heads the report: the name of the case.
  std::string title = "Alisio";
  bool resume = false;
  Communicator communicator = Communicator::world();
};

/// One run and its output folder. The first rank's summary and report are the ones written.
class Run {
public:
  /// Opens the folder, does the work, and writes parameters.prm (the resolved `settings`), log.txt,
  /// summary.json and report.html, also if the work fails. An earlier run's results are first moved to
  /// earlier/. Runs may nest. Collective.
  static Summary perform(const RunOptions& options, const std::string& settings,
                         const std::function<void(Run&)>& work);
  ~Run();

  Summary summary;
  Report report;
  Timings seconds;

  const Communicator& communicator() const { return options_.communicator; }
  /// Whether the folder has a checkpoint that the run is to continue from.
  bool resumes() const { return options_.resume; }

  /// The path for a result file or folder of this name, which the first rank records as this run's.
  /// Throws there if a file that no run has written is in the way.
  std::filesystem::path file(const std::string& name);
  /// Writes the first rank's contents as a whole result file. Collective.
  void write(const std::string& name, const std::string& contents);

private:
  friend class Checkpoints;
  friend class ParaviewSeries;
  friend class TableWriter;
  Run(RunOptions options, std::string settings);
  void begin();
  void finish();
  void record(const Failure& failure);
  void write_summary_and_report();

  RunOptions options_;
  std::string settings_;
  Stopwatch watch_;
  std::unique_ptr<OutputFolder> folder_;
  /// A resumed run leaves the folder as it is until its checkpoint is accepted.
  bool begun_ = false;
  /// A run within another has no log of its own.
  bool nested_;
  /// What a checkpoint records of the results so far.
  std::vector<std::shared_ptr<GrowingFile>> tables_;
  Vector frame_times_;
};

} // namespace alisio
