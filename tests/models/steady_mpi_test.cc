#include <support/program.h>

#include <fmt/core.h>
#include <gmock/gmock.h>

namespace alisio::test {
namespace {
using testing::HasSubstr;

const std::string unit_square = R"(
set Model = transport
subsection Mesh
  set Box = 0, 0 : 1, 1
  set Cells = 2
end
subsection Time
  set Steady = true
end
subsection Output
  set Frames = 0
end
)";

Outcome run_glazing(const std::vector<std::string>& assignments) {
  return run_file(source_file("parameters/double-glazing.prm"), assignments);
}

/// Of the L2 error between two refinements.
double order_of(std::vector<std::string> keys, int refinements) {
  keys.push_back(fmt::format("Mesh/Refinements={}", refinements));
  const double coarse = run_text(unit_square, keys).number("error/l2");
  keys.back() = fmt::format("Mesh/Refinements={}", refinements + 1);
  return std::log2(coarse / run_text(unit_square, keys).number("error/l2"));
}

TEST(Steady, IsOfSecondOrderOnAllShapesWithSourceAndReaction) {
  for (const std::string shape : {"triangles", "quadrilaterals", "tetrahedra", "hexahedra"})
    for (const double diffusivity : {1.0, 1e-7}) {
      const bool solid = shape.find("hedra") != std::string::npos;
      const std::string c = "sin(x + 2 * y + z)";
      const std::vector<std::string> keys = {solid ? "Mesh/Box=0, 0, 0 : 1, 1, 1" : "Mesh/Stretching=0.5",
                                             "Mesh/Cell shape=" + shape,
                                             solid ? "Transport/Velocity=1; 0.5; 0"
                                                   : "Transport/Velocity=1; 0.5",
                                             fmt::format("Transport/Diffusivity={}", diffusivity),
                                             "Transport/Reaction=3",
                                             fmt::format("Transport/Source=2 * cos(x + 2 * y + z) + {} * {}",
                                                         3 + (solid ? 6 : 5) * diffusivity, c),
                                             "Transport/Exact solution=" + c,
                                             "Boundary all/Value=" + c};
      EXPECT_NEAR(order_of(keys, solid ? 2 : 3), 2, 0.2) << shape << " " << diffusivity;
    }
}

// c = exp(x) solves c′ − c″ = 0, with 2 c + c′ = 3 e at x = 1; it enters at x = 0 with c − c′ = 0.
TEST(Steady, MeetsRobinAndInflowConditions) {
  EXPECT_NEAR(
      order_of({"Transport/Velocity=1; 0", "Transport/Diffusivity=1", "Transport/Exact solution=exp(x)",
                "Boundary left/Type=inflow", "Boundary left/Value=0", "Boundary right/Type=robin",
                "Boundary right/Transfer coefficient=2", "Boundary right/Value=exp(1)",
                "Boundary right/Flux=exp(1)"},
               2),
      2, 0.05);
}

TEST(Steady, SolvesANonlinearReactionInFewNewtonSteps) {
  const Outcome run =
      run_text(unit_square, {"Mesh/Refinements=5", "Transport/Velocity=1; 0", "Transport/Reaction=5 * c",
                             "Transport/Diffusivity=1e-6", "Boundary left/Value=1",
                             "Transport/Exact solution=1 / (1 + 5 * x)"});
  EXPECT_LT(run.number("error/l2"), 1e-3);
  EXPECT_THAT(run.number("steps"), testing::AllOf(testing::Gt(2), testing::Lt(10)));
}

TEST(Steady, AdaptsToABoundaryLayer) {
  const std::string layer = "exp(50 * (x - 1))";
  std::vector<std::string> keys = {"Transport/Velocity=1; 0",
                                   "Transport/Diffusivity=0.02",
                                   "Boundary left/Value=" + layer,
                                   "Boundary right/Value=1",
                                   "Transport/Exact solution=" + layer,
                                   "Solver/Preconditioner=geometric multigrid",
                                   "Mesh/Refinements=6"};
  const Outcome uniform = run_text(unit_square, keys);
  keys.back() = "Mesh/Refinements=2";
  keys.emplace_back("Adaptivity/Levels=4");
  const Outcome adaptive = run_text(unit_square, keys);
  EXPECT_LT(adaptive.number("error/l2"), 1.2 * uniform.number("error/l2"));
  EXPECT_LT(adaptive.number("nodes"), uniform.number("nodes") / 4);
  EXPECT_EQ(adaptive.number("multigrid/levels"), 7);
  EXPECT_LT(adaptive.column("statistics.csv", "iterations").back(), 15);
}

TEST(Steady, AutomaticMultigridAgreesWithTheDirectSolver) {
  for (const std::string shape : {"quadrilaterals", "triangles"}) {
    std::vector<std::string> keys = {"Mesh/Refinements=5", "Mesh/Cell shape=" + shape,
                                     "Transport/Diffusivity=1e-4"};
    const Outcome automatic = run_glazing(keys);
    keys.emplace_back("Solver/Method=direct");
    EXPECT_NEAR(automatic.number("mass/held"), run_glazing(keys).number("mass/held"), 1e-5);
    EXPECT_EQ(automatic.summary().text("solver/preconditioner"),
              shape == "triangles" ? "algebraic multigrid" : "geometric multigrid");
    EXPECT_EQ(automatic.number("unknowns"), 63 * 63);
  }
}

TEST(Steady, GivesUpAChoiceThatDoesNotConverge) {
  const Outcome run =
      run_glazing({"Mesh/Refinements=5", "Transport/Diffusivity=1e-4", "Solver/Smoother=jacobi"});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.summary().text("solver/reason"), HasSubstr("'geometric multigrid' has failed"));
}

TEST(Steady, ExplainsItsFailures) {
  const Outcome cut_short = run_glazing({"Mesh/Refinements=5", "Solver/Maximum iterations=3"});
  EXPECT_EQ(cut_short.status, 3);
  EXPECT_THAT(cut_short.errors, HasSubstr("Relative residual"));

  const auto expect_refusal = [](const Outcome& run, const std::string& words) {
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.errors, HasSubstr(words));
  };
  expect_refusal(run_text(unit_square, {"Transport/Diffusivity=1"}), "nothing sets the level");
  expect_refusal(run_text(unit_square, {"Mesh/Cells=1", "Boundary all/Value=1"}), "fix every node");
  expect_refusal(run_glazing({"Mesh/Refinements=2", "Mesh/Cell shape=triangles", "Adaptivity/Levels=1"}),
                 "Only quadrilaterals and hexahedra");
  expect_refusal(run_glazing({"Mesh/Refinements=2", "Solver/Preconditioner=algebraic multigrid",
                              "Solver/Ordering=sloan"}),
                 "does not apply to multigrid");
}
} // namespace
} // namespace alisio::test
