#pragma once

#include <alisio/fem/probe_sampler.h>
#include <alisio/models/time_loop.h>
#include <alisio/output/paraview_series.h>
#include <alisio/output/table_writer.h>

namespace alisio {

/// What every march writes: frames, probes.csv, statistics.csv, and the solver's part of the summary.
/// Everything is collective.
class MarchRecorder {
public:
  /// Keeps its sums in `totals`, which a resumed run brings along.
  MarchRecorder(Run& run, const TimeLoopSettings& settings, int dimension, Vector& totals);

  /// The mesh and the fields to record from now on.
  void follow(const Space& space, Evolution& evolution);

  void record_start();
  void record(const TimeStep& step);
  /// The frame of a step, if one is due.
  void draw(const TimeStep& step);

  /// Writes the rows that are held back; before a checkpoint.
  void flush();
  void finish(std::int64_t steps);

private:
  struct Row {
    double step, time, iterations, relative_residual;
  };
  void write_probes(double time);
  void write_frame(double time);

  Run& run_;
  const TimeLoopSettings& settings_;
  Vector& totals_;
  Probes probes_;
  ProbeWriter probe_table_;
  TableWriter statistics_;
  ParaviewSeries frames_;

  const Space* space_ = nullptr;
  Evolution* evolution_ = nullptr;
  /// The probes' shape function values, in the numbering of the march.
  SparseMatrix probe_weights_;
  bool frames_have_mesh_ = false;

  /// Rows wait, with this rank's number of active nodes, so that many of them share one reduction.
  std::vector<Row> rows_;
  Vector active_;
  SolverReport last_report_;
};

} // namespace alisio
