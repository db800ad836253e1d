#pragma once

#include <alisio/input/parameters.h>
#include <alisio/output/run.h>

#include <map>

namespace alisio {

struct CheckpointSettings {
  /// Reads the subsection `Checkpoint`.
  static CheckpointSettings read(const Section& root);

  /// Between checkpoints; zero for never.
  int steps = 0;
  double wall_time = 600;
};

/// What a march needs to go on.
struct MarchState {
  std::int64_t step = 0;
  double time = 0;
  /// The same on every rank: mass totals, iteration counts.
  std::map<std::string, Vector> numbers = {};
  /// Local vectors, of which the owned entries are stored.
  std::map<std::string, const Vector*> fields = {};
  /// This rank's own data, such as the refinement of its cells.
  std::string blob = {};
};

/// The checkpoints of a march, in restart/. All functions are collective.
///
///     Checkpoints checkpoints(run, settings, {"Time/End"});
///     if (run.resumes())
///       concentration = checkpoints.fields({"concentration"}, positions)[0];
///     for (...) {
///       ... the step, its rows and its frame ...
///       if (last || checkpoints.due(step))
///         checkpoints.save({step, time, {}, {{"concentration", &concentration}}}, positions, n_owned);
///     }
class Checkpoints {
public:
  /// If the run resumes, this opens the newest sound checkpoint, refuses settings that differ from its own,
  /// and cuts tables and frames back to it. Construct it before any TableWriter or ParaviewSeries.
  /// `may_change` lists keys (`Time/End`) and subsections (`Solver`) that may differ, besides `Checkpoint`.
  /// Files that the settings name are compared by their contents.
  Checkpoints(Run& run, const CheckpointSettings& settings, const std::vector<std::string>& may_change);
  /// While the object lives, SIGTERM and SIGINT ask for a checkpoint and a stop.
  ~Checkpoints();

  /// Ask once after each step, counted from one. The ranks confer only about ten times a second.
  bool due(std::int64_t step);

  /// `positions` starts with the `n_owned` owned nodes. After a signal, this ends the run with an Error
  /// that tells how to resume it.
  void save(const MarchState& state, const std::vector<Point>& positions, Index n_owned);

  /// Of a run that resumes: the step, time and numbers.
  const MarchState& resumed() const;
  /// The stored fields at the given nodes, owned or ghost, on any number of ranks. Throws an InputError
  /// if a node is not one of the stored mesh.
  std::vector<Vector> fields(const std::vector<std::string>& names,
                             const std::vector<Point>& positions) const;
  /// One for each rank of the run that wrote them. Reading one is not collective.
  int n_blobs() const;
  std::string blob(int rank) const;

private:
  struct Implementation;
  void resume(const std::vector<std::string>& may_change);

  Run& run_;
  std::unique_ptr<Implementation> implementation_;
};

} // namespace alisio
