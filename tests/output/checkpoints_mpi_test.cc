// Checkpoints of a march whose every value is known: node i holds i + 1000 × step.

#include "support/errors.h"
#include "support/program.h"

#include <alisio/base/failure.h>
#include <alisio/output/checkpoints.h>
#include <alisio/output/paraview_series.h>
#include <alisio/output/table_writer.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <numeric>

namespace alisio {
namespace {
namespace fs = std::filesystem;
using testing::HasSubstr;

struct CountingMarch {
  fs::path folder;
  Communicator communicator = Communicator::world();
  Index n_nodes = 7;
  double spacing = 0.1;
  std::string settings = "set Model = count\n";
  CheckpointSettings when = {4, 0};
  std::function<void(int step)> after_step = [](int) {};

  Summary run(int end, bool resume) const {
    return Run::perform({folder, "count", resume, communicator},
                        fmt::format("{}set End = {}\n", settings, end),
                        [&](Run& context) { march(context, end); });
  }

  void march(Run& context, int end) const {
    // The nodes are dealt out in turn, so that each number of ranks orders them differently.
    std::vector<Point> positions;
    Vector values;
    for (Index node = communicator.rank(); node < n_nodes; node += communicator.size()) {
      positions.push_back({node * spacing, 1, 2});
      values.push_back(node);
    }
    Checkpoints checkpoints(context, when, {"End"});
    TableWriter table(context, "steps.csv", {"step"});
    ParaviewSeries series(context);
    series.set_mesh({});

    int step = 0;
    if (context.resumes()) {
      step = static_cast<int>(checkpoints.resumed().step);
      const Vector stored = checkpoints.fields({"value"}, positions)[0];
      std::for_each(values.begin(), values.end(), [&](double& value) { value += 1000 * step; });
      EXPECT_TRUE(stored == values);
      EXPECT_EQ(checkpoints.resumed().time, 0.5 * step);
      EXPECT_EQ(checkpoints.resumed().numbers.at("twice"), Vector{2.0 * step});
      for (int rank = 0; rank < checkpoints.n_blobs(); ++rank)
        EXPECT_EQ(checkpoints.blob(rank), fmt::format("rank {}", rank));
    }
    while (++step <= end) {
      std::for_each(values.begin(), values.end(), [](double& value) { value += 1000; });
      table.add_row({1.0 * step});
      if (step % 3 == 0 && step < 30)
        series.write(step, {});
      after_step(step);
      if (checkpoints.due(step) || step == end)
        checkpoints.save({step,
                          0.5 * step,
                          {{"twice", {2.0 * step}}},
                          {{"value", &values}},
                          fmt::format("rank {}", communicator.rank())},
                         positions, count(values));
    }
    TableWriter(context, "end.csv", {"step"}).add_row({1.0 * end});
  }
};

class Resuming : public testing::Test {
protected:
  void on_first_rank(const std::function<void()>& work) const {
    world.barrier();
    if (world.is_root())
      work();
    world.barrier();
  }

  void damage(const std::string& name) const {
    on_first_rank([&] { std::fstream(march.folder / name).seekp(100) << "junk"; });
  }

  void expect_each_row_and_frame_once(int end) const {
    world.barrier();
    Vector steps(end);
    std::iota(steps.begin(), steps.end(), 1);
    EXPECT_EQ(place.column("steps.csv", "step"), steps);
    EXPECT_EQ(place.column("end.csv", "step"), Vector{steps.back()});
    const std::string index = test::contents(march.folder / "solution.pvd");
    const int n_frames = std::min(end, 29) / 3;
    for (int frame = 0; frame < n_frames; ++frame)
      EXPECT_THAT(index, HasSubstr(fmt::format("\"{}\" part=\"0\" file=\"solution/frame-{:04}.pvtu",
                                               3 * frame + 3, frame)));
    EXPECT_EQ(std::count(index.begin(), index.end(), '\n'), 5 + n_frames);
    EXPECT_EQ(std::distance(fs::directory_iterator(march.folder / "solution"), {}), n_frames);
    world.barrier(); // the first rank must not start the next run while others still read this one
  }

  const Communicator world = Communicator::world();
  const test::Outcome place = test::unused_folder();
  CountingMarch march{place.folder};
};

TEST_F(Resuming, ContinuesToALaterEndAndKeepsTwoCheckpoints) {
  march.run(10, false);
  EXPECT_EQ(march.run(10, true).number("resumed/step"), 10);
  EXPECT_EQ(march.run(17, true).number("resumed/step"), 10);
  expect_each_row_and_frame_once(17);
  EXPECT_TRUE(fs::exists(march.folder / "restart/step-16") && fs::exists(march.folder / "restart/step-17"));
  EXPECT_EQ(std::distance(fs::directory_iterator(march.folder / "restart"), {}), 2);
}

TEST_F(Resuming, DropsWhatCameAfterTheCheckpoint) {
  CountingMarch failing = march;
  failing.after_step = [](int step) {
    if (step == 7)
      throw NumericalError("diverged");
  };
  EXPECT_THROW(failing.run(20, false), NumericalError);
  EXPECT_EQ(march.run(5, true).number("resumed/step"), 4);
  expect_each_row_and_frame_once(5);
}

TEST_F(Resuming, WorksOnAnotherNumberOfRanks) {
  march.when.steps = 0;
  for (const Index n_nodes : {1, 300'000}) { // ranks without nodes, and a rank with several parts
    march.n_nodes = n_nodes;
    CountingMarch alone = march;
    alone.communicator = {};
    alone.spacing = std::nextafter(march.spacing, 1);
    march.run(3, false);
    on_first_rank([&] { EXPECT_EQ(alone.run(4, true).number("resumed/step"), 3); });
    EXPECT_EQ(march.run(6, true).number("resumed/step"), 4);
    expect_each_row_and_frame_once(6);
  }
}

TEST_F(Resuming, TellsNodesInOnePlaceApartOnTheSameRanksOnly) {
  march.spacing = 0;
  march.run(3, false);
  EXPECT_EQ(march.run(4, true).number("resumed/step"), 3);
  march.communicator = {};
  if (world.size() > 1)
    on_first_rank([&] { EXPECT_ERROR(march.run(5, true), InputError, "thin walls"); });
}

TEST_F(Resuming, FallsBackFromADamagedCheckpoint) {
  for (const std::string name : {"index", "nodes-0-0", "blob-0"}) {
    march.run(10, false);
    damage("restart/step-10/" + name);
    const Summary resumed = march.run(13, true);
    EXPECT_EQ(resumed.number("resumed/step"), 8);
    EXPECT_THAT(resumed.text("warnings"), HasSubstr("step-10/" + name + " is damaged"));
    expect_each_row_and_frame_once(13);
  }
  damage("restart/step-12/index");
  damage("restart/step-13/index");
  EXPECT_ERROR(march.run(14, true), InputError, "no checkpoint");
  expect_each_row_and_frame_once(13);
}

TEST_F(Resuming, RefusesATableThatWasEdited) {
  march.run(10, false);
  on_first_rank([&] { std::fstream(march.folder / "steps.csv") << "STEP"; });
  EXPECT_ERROR(march.run(13, true), InputError, "steps.csv");
}

TEST_F(Resuming, RefusesAChangedCaseByName) {
  const test::ScratchFolder scratch;
  const auto settings = [&](const char* model, const char* rate, const char* file, const char* mesh) {
    return fmt::format("set Model = {}\nsubsection Material a=b/c\n  set Rate = {}\nend\nsubsection Mesh\n  "
                       "set File = {}\nend\n",
                       model, rate, scratch.write(file, mesh).string());
  };
  march.settings = settings("count", "0.01", "a.msh", "cells");
  march.run(5, false);
  const std::string summary = test::contents(march.folder / "summary.json");

  march.settings = settings("other", "0.02", "a.msh", "cells");
  EXPECT_ERROR(march.run(6, true), InputError, "Model was count and is now other\nRestore");
  march.settings = settings("count", "0.02", "a.msh", "cells");
  EXPECT_ERROR(march.run(6, true), InputError, "Material a=b/c/Rate was 0.01 and is now 0.02");
  march.settings = settings("count", "0.01", "a.msh", "CELLS");
  EXPECT_ERROR(march.run(6, true), InputError, "Mesh/File was a file of 5 bytes");
  EXPECT_EQ(test::contents(march.folder / "summary.json"), summary);
  EXPECT_THAT(test::contents(march.folder / "parameters.prm"), HasSubstr("End = 5"));

  march.settings = settings("count", "1e-2", "moved.msh", "cells");
  EXPECT_EQ(march.run(6, true).number("resumed/step"), 5);
  march.spacing = 0.1001;
  EXPECT_ERROR(march.run(7, true), InputError, "The mesh has changed");
}

TEST_F(Resuming, NeedsARunButNoCheckpoint) {
  EXPECT_ERROR(march.run(5, true), InputError, "no run to resume");
  march.run(5, false);
  on_first_rank([&] { fs::remove_all(march.folder / "restart"); });
  EXPECT_FALSE(march.run(6, true).has("resumed/step"));
  expect_each_row_and_frame_once(6);
}

TEST_F(Resuming, FollowsASignalToOneRank) {
  march.when.steps = 0;
  CountingMarch signalled = march;
  signalled.after_step = [&](int step) {
    if (step == 100 && world.rank() == world.size() - 1)
      std::raise(SIGTERM);
  };
  EXPECT_ERROR(signalled.run(1000, false), Interruption, "--resume");
  EXPECT_THAT(march.run(1000, true).number("resumed/step"),
              testing::AllOf(testing::Ge(100), testing::Le(164)));
  expect_each_row_and_frame_once(1000);
}

TEST_F(Resuming, IsPreparedByTheClockWithFewReductions) {
  march.when = {0, 1e-9};
  march.run(2, false);
  EXPECT_TRUE(fs::exists(march.folder / "restart/step-1"));

  march.when = {0, 1e6};
  const std::int64_t before = Communicator::reductions();
  march.run(5000, true);
  EXPECT_LT(Communicator::reductions() - before, 500);
}

/// The stored folder is never written again: whatever becomes of the format, it must resume.
TEST_F(Resuming, OpensFormatOne) {
  on_first_rank([&] {
    fs::copy(test::source_file("tests/output/checkpoint_format_1"), march.folder,
             fs::copy_options::recursive);
  });
  EXPECT_EQ(march.run(7, true).number("resumed/step"), 2);
  expect_each_row_and_frame_once(7);
}
} // namespace
} // namespace alisio
