// What a run leaves in its folder, and what becomes of an earlier run's.

#include "support/errors.h"
#include "support/paths.h"

#include <alisio/base/error.h>
#include <alisio/output/archive.h>
#include <alisio/output/progress.h>
#include <alisio/output/table_writer.h>

#include <rapidcheck.h>

namespace alisio {
namespace {
namespace fs = std::filesystem;
using test::contents;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

Summary write_answer(const fs::path& folder, const std::string& answer, const std::string& settings = "") {
  return Run::perform({folder}, settings, [&](Run& run) { run.write("answer.txt", answer); });
}

TEST(SummaryFile, ReadsBackAsItWasWritten) {
  const std::string species = "mass/" + Summary::key_part("NO/NO2 ~1") + "/held";
  Summary summary;
  summary.set("solver/iterations", std::int64_t{1} << 40);
  summary.set("solver/converged", true);
  summary.set("levels/0", "a \"text\"");
  summary.set("times", Vector{0.1, 1e-300});
  summary.set("undefined", std::nan(""));
  summary.headline(species, 1.0 / 3, "Held", "kg");

  const test::ScratchFolder scratch;
  const Summary read = Summary::from_file(scratch.write("summary.json", summary.json()));
  EXPECT_EQ(read.keys(), summary.keys());
  EXPECT_EQ(read.json(), summary.json());
  EXPECT_EQ(read.number(species), 1.0 / 3);
  EXPECT_TRUE(std::isnan(read.number("undefined")));
  EXPECT_THAT(summary.json(), HasSubstr("\"NO/NO2 ~1\": {"));
}

TEST(CsvFile, NamesStayText) {
  EXPECT_EQ(csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text(" @sum"), "' @sum");
  EXPECT_EQ(csv_text("-2+3"), "'-2+3");
  EXPECT_EQ(csv_text("-2.5"), "-2.5");
  EXPECT_EQ(csv_text("a;=b"), "\"a;=b\"");
  EXPECT_TRUE(rc::check([](const std::string& rest) {
    const std::string name = "n" + rest;
    RC_ASSERT(csv_column("name,x\n" + csv_text(name) + ",1\n", "name") == std::vector{name});
  }));
}

TEST(CsvFile, ProbesHaveARowEach) {
  const test::ScratchFolder scratch;
  alisio::Run::perform({scratch.path()}, "", [](alisio::Run& run) {
    ProbeWriter(run, {"a", "b, \"c\""}, {{1, 2, 3}, {4, 5, 6}}, {"speed"}).add(3 * 0.16, {{1e-20, -7}});
  });
  EXPECT_EQ(contents(scratch.path() / "probes.csv"),
            "time,name,x,y,z,speed\n0.48,a,1,2,3,1e-20\n0.48,\"b, \"\"c\"\"\",4,5,6,-7\n");
}

TEST(ArchiveFile, NoticesEveryChangedByteAndEveryCut) {
  const test::ScratchFolder scratch;
  Archive archive("saved thing", 2);
  archive.set("points", std::vector<Point>{{1, 2, 3}});
  archive.set("nothing", Vector{});
  archive.set_text("name", "text");
  const fs::path file = scratch.path() / "whole";
  archive.write(file);

  const Archive read = Archive::read(file, "saved thing", 3);
  EXPECT_EQ(read.version(), 2);
  EXPECT_THAT(read.get<Point>("points"), ElementsAre(Point{1, 2, 3}));
  EXPECT_EQ(read.text("name"), "text");
  EXPECT_ERROR(read.get<double>("points"), InputError, "'points'");
  EXPECT_ERROR(Archive::read(file, "saved thing", 1), InputError, "Use a newer Alisio");
  EXPECT_ERROR(Archive::read(file, "checkpoint", 2), InputError, "is a saved thing");

  const std::string bytes = contents(file);
  for (std::size_t place = 0; place < bytes.size(); ++place) {
    std::string changed = bytes;
    changed[place] ^= 0x40;
    EXPECT_ERROR(Archive::read(scratch.write("changed", changed), "saved thing", 2), InputError, "damaged");
    EXPECT_ERROR(Archive::read(scratch.write("cut", bytes.substr(0, place)), "saved thing", 2), InputError,
                 "damaged");
  }
}

TEST(RunFolder, KeepsEarlierResultsAndOtherFiles) {
  const test::ScratchFolder scratch;
  const fs::path notes = scratch.write("notes.txt", "mine");
  write_answer(scratch.path(), "first");
  write_answer(scratch.path(), "second");
  EXPECT_THAT(write_answer(scratch.path(), "third").text("warnings"), HasSubstr("earlier/2"));
  EXPECT_EQ(contents(scratch.path() / "earlier/1/answer.txt"), "first");
  EXPECT_EQ(contents(scratch.path() / "earlier/2/answer.txt"), "second");
  EXPECT_EQ(contents(scratch.path() / "answer.txt"), "third");
  EXPECT_EQ(contents(notes), "mine");
}

TEST(RunFolder, NeverReplacesAFileThatNoRunWrote) {
  for (const char* name : {"summary.json", "answer.txt"}) {
    const test::ScratchFolder scratch;
    const fs::path file = scratch.write(name, "mine");
    EXPECT_ERROR(write_answer(scratch.path(), "first"), InputError, name);
    EXPECT_EQ(contents(file), "mine");
    EXPECT_EQ(std::distance(fs::directory_iterator(scratch.path()), {}), 1);
  }
}

TEST(RunFolder, DoesNotMoveAwayItsOwnInput) {
  const test::ScratchFolder scratch;
  write_answer(scratch.path(), "first");
  const fs::path input = scratch.path() / "answer.txt";
  EXPECT_ERROR(write_answer(scratch.path(), "second", "set File = " + input.string()), InputError,
               "This run reads");
  EXPECT_EQ(contents(input), "first");
}

TEST(RunFolder, IsAsBeforeAfterBadInput) {
  const test::ScratchFolder scratch;
  write_answer(scratch.path(), "first");
  const std::string log = contents(scratch.path() / "log.txt");
  EXPECT_ERROR(
      alisio::Run::perform({scratch.path()}, "", [](alisio::Run&) { throw InputError("No such group"); }),
      InputError, "No such group");
  EXPECT_EQ(contents(scratch.path() / "answer.txt"), "first");
  EXPECT_EQ(contents(scratch.path() / "log.txt"), log);
  EXPECT_FALSE(fs::exists(scratch.path() / "earlier"));
}

TEST(RunFolder, RecordsAFailure) {
  const test::ScratchFolder scratch;
  const auto diverge = [](alisio::Run& run) {
    TableWriter(run, "rows.csv", {"x"}).add_row({1});
    throw NumericalError("It <diverged>");
  };
  EXPECT_THROW(alisio::Run::perform({scratch.path()}, "", diverge), NumericalError);
  EXPECT_EQ(Summary::from_file(scratch.path() / "summary.json").text("status"), "failed");
  EXPECT_EQ(contents(scratch.path() / "rows.csv"), "x\n1\n");
  EXPECT_THAT(contents(scratch.path() / "log.txt"), HasSubstr("It <diverged>"));
  EXPECT_THAT(contents(scratch.path() / "report.html"), HasSubstr("It &lt;diverged&gt;"));
}

TEST(RunFolder, ServesOneRunAtATime) {
  const test::ScratchFolder scratch;
  alisio::Run::perform({scratch.path()}, "", [&](alisio::Run& run) {
    EXPECT_ERROR(write_answer(scratch.path(), "rival"), InputError, "Another run");
    write_answer(run.file("inner"), "nested");
  });
  EXPECT_EQ(contents(scratch.path() / "inner/answer.txt"), "nested");
}

TEST(Plots, ShowAnyNumbers) {
  const double nan = std::nan("");
  for (const Vector& values : {Vector{}, {0, 0}, {nan, 2}, {-1, HUGE_VAL}, {1e-320, 1e300}, {5, 5 + 1e-15}})
    for (const bool logarithmic : {false, true}) {
      const Axis axis = {"x", logarithmic};
      const std::string line = svg(LinePlot{"line", axis, axis, {{"curve", values, values}}});
      const std::string map = svg(MapPlot{"map", axis, {0, 0}, {2, 1}, count(values), 1, values, values});
      for (const std::string& picture : {line, map})
        EXPECT_THAT(picture, Not(testing::ContainsRegex("[- \"ML>](nan|inf)")));
    }
}

TEST(Plots, ThinALongCurveAndKeepItsSpike) {
  Curve curve{"", Vector(100'000), Vector(100'000)};
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    curve.x[i] = static_cast<double>(i);
    curve.y[i] = static_cast<double>(i % 2);
  }
  curve.y[54'321] = 10;
  const std::string picture = svg(LinePlot{"", {}, {}, {curve}});
  EXPECT_LT(picture.size(), 40'000);
  EXPECT_THAT(picture, HasSubstr("L417.0 51.7")); // 54 % across, and 5 % below the top
}

TEST(Durations, ReadLikeAClock) {
  EXPECT_EQ(duration_text(0.523), "0.52 s");
  EXPECT_EQ(duration_text(59.7), "1 min 00 s");
  EXPECT_EQ(duration_text(7500), "2 h 05 min");
}
} // namespace
} // namespace alisio
