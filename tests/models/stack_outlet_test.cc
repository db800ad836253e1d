#include "dispersion_cases.h"

#include <gmock/gmock.h>

namespace alisio::test {
namespace {
using testing::HasSubstr;

const Keys forms = {"Chemistry/Coupling=split", "Chemistry/Coupling=coupled", "Time/Steady=true"};

/// Only if the wind takes up just the gas that brings the emission, at the same nodes.
TEST(StackOutlet, GasLikeTheAirLeavesItUniform) {
  for (const std::string& form : forms) {
    const Outcome outcome =
        run_text(flat_plume, {form, "Time/End=20", "Time/Step=1", "Mesh/Plume resolution=0.2",
                              "Mesh/Layers=6", "Species a/Background=1e-3", "Source stack/Release=outlet",
                              "Source stack/Diameter=6", "Source stack/Exit speed=20",
                              "Source stack/Emission=", "Source stack/Outlet concentration=a: 1e-3"});
    ASSERT_EQ(outcome.status, 0) << outcome.errors;
    EXPECT_NEAR(outcome.number("species/a/anywhere/peak") / 1e-3, 1, 1e-5) << form;
    EXPECT_NEAR(outcome.number("species/a/mass/held") / outcome.number("volume") / 1e-3, 1, 1e-6) << form;
  }
}

TEST(StackOutlet, HoldsTheConcentrationOfItsGasIfTheEddiesAreWeak) {
  const auto peak_with = [](const std::string& diffusivity) {
    return run_text(flat_plume, {"Time/Steady=true", "Mesh/Plume nodes=100", "Source stack/Release=outlet",
                                 "Source stack/Diameter=8", "Source stack/Exit speed=20",
                                 "Source stack/Emission=", "Source stack/Outlet concentration=a: 1",
                                 "Atmosphere/Horizontal diffusivity=" + diffusivity,
                                 "Atmosphere/Vertical diffusivity=" + diffusivity})
        .number("species/a/anywhere/peak");
  };
  EXPECT_NEAR(peak_with("1"), 1, 0.1);
  // A disc that gives the flux q to a half space has q R / K at its centre. With air all round it has less.
  EXPECT_LT(peak_with("800"), 20.0 * 4 / 800);
}

TEST(StackOutlet, EachSourceKeepsItsOwnEmissionInEveryForm) {
  const Outcome split = run_text(hill_plume, meshed_stacks);
  expect_same_plumes(split, run_text(hill_plume, meshed_stacks + Keys{forms[1]}), 2e-3);
  EXPECT_NEAR(split.number("species/SO2/mass/emitted"), 160 * (0.1 + 1e-5 * 36 * pi), 1e-9);
  EXPECT_NEAR(split.number("species/NOx/mass/emitted"), 160 * (0.05 + 0.02), 1e-9);
  EXPECT_LT(split.number("mass/imbalance"), 1e-8);
  EXPECT_THAT(split.column("sources.csv", "plume_height"),
              testing::Pointwise(testing::DoubleNear(0.01), {30, 60, 0}));

  const Outcome resumed =
      resume_text(run_text(hill_plume, meshed_stacks + Keys{"Time/End=40"}), hill_plume, meshed_stacks);
  expect_same_plumes(split, resumed, 1e-5);
}

TEST(StackOutlet, StepsFarBeyondItsCellsComeToRest) {
  const ScratchFolder folder;
  const Outcome outcome = run_text(
      flat_plume, {"Time/End=2000", "Time/Step=5", "Mesh/Plume resolution=0.3", "Mesh/Layers=12",
                   "Source stack/Release=outlet", "Source stack/Diameter=4", "Source stack/Exit speed=10",
                   "Output/Probes=" + folder.write("top.csv", "name,x,y,height\ntop,0,0,40\n").string()});
  const Vector top = outcome.column("probes.csv", "a");
  EXPECT_NEAR(top[top.size() - 2] / top.back(), 1, 1e-4);
  EXPECT_THAT(top.back(), testing::AllOf(testing::Gt(0), testing::Lt(1 / (10 * pi * 4))));
}

TEST(StackOutlet, BadInputIsNamed) {
  const ScratchFolder folder;
  for (const auto& [key, message] : std::vector<std::pair<std::string, std::string>>{
           {"Mesh/Cell shape=hexahedra", "tetrahedra"},
           {"Source stack/Position=3, 700", "edge of the terrain"},
           {"Source vent/Position=409, 752", "touches 'stack'"},
           {"Source stack/Diameter=0.001", "at least 0.0048 m wide"},
           {"Output/Probes=" + folder.write("in.csv", "name,x,y,height\nin,401,751,20\n").string(),
            "inside the stack"},
           {"Source stack/Diameter=", "needs the diameter"},
           {"Source stack/Height=676", "above the mesh"}}) {
    const Outcome outcome = run_text(hill_plume, meshed_stacks + Keys{key});
    EXPECT_EQ(outcome.status, 2) << key;
    EXPECT_THAT(outcome.errors, HasSubstr(message));
  }
  EXPECT_THAT(
      run_text(hill_plume, meshed_stacks + Keys{"Source stack/Exit temperature=400", "Time/End=2"}).errors,
      HasSubstr("does not rise by its heat"));
}

} // namespace
} // namespace alisio::test
