#include "flow_cases.h"

#include <gtest/gtest.h>

namespace alisio::test {
namespace {
/// Two cases whose velocity is 2 m/s along x, and what they saved in format 1. The saved files never change.
const std::filesystem::path stored = source_file("tests/models/saved_velocity_1");

/// A ramp that this velocity moves without error, on a mesh that is not the velocity's own.
void expect_to_carry_a_ramp(const std::string& key, const std::filesystem::path& file) {
  const Outcome outcome = run_text(R"(
    set Model = transport
    subsection Mesh
      set Box   = 10, 10, 20 : 90, 90, 90
      set Cells = 5, 3, 3
    end
    subsection Transport
      set Initial value  = x / 100
      set Exact solution = (x - 2 * t) / 100
    end
    subsection Boundary left
      set Type  = value
      set Value = (x - 2 * t) / 100
    end
    subsection Time
      set End  = 10
      set Step = 1
    end)",
                                   {"Transport/" + key + "=" + file.string()});
  EXPECT_LT(outcome.number("error/maximum"), 1e-6) << file;
}

TEST(SavedVelocity, AWindCarriesAConcentration) {
  expect_to_carry_a_ramp("Wind file", run_file(stored / "wind.prm").folder / "wind/field.alisio");
}

TEST(SavedVelocity, AFlowCarriesAConcentration) {
  expect_to_carry_a_ramp("Flow file", run_file(stored / "flow.prm").folder / "flow.alisio");
}

TEST(SavedVelocity, ServesEveryMeshOfASteadyRun) {
  const Outcome cavity = run_flow(driven_cavity(8, "10"));
  const std::string steady = R"(
    set Model = transport
    subsection Mesh
      set Box         = 0, 0 : 1, 1
      set Cells       = 2, 2
      set Cell shape  = quadrilaterals
      set Refinements = 4
    end
    subsection Transport
      set Diffusivity = 0.005
    end
    subsection Boundary all
      set Type  = value
      set Value = x
    end
    subsection Time
      set Steady = true
    end)";
  const std::string file = "Transport/Flow file=" + (cavity.folder / "flow.alisio").string();
  const Outcome fine = run_text(steady,
                                {file, "Mesh/Refinements=6", "Solver/Preconditioner=geometric multigrid"}),
                adaptive = run_text(steady, {file, "Adaptivity/Levels=2"});
  EXPECT_LT(fine.number("solver/iterations"), 15);
  EXPECT_NEAR(adaptive.number("mass/held"), fine.number("mass/held"), 1e-3);
}

TEST(SavedVelocity, FilesOfTheFirstFormatStillOpen) {
  expect_to_carry_a_ramp("Wind file", stored / "field.alisio");
  expect_to_carry_a_ramp("Flow file", stored / "flow.alisio");
}
} // namespace
} // namespace alisio::test
