#include <alisio/preconditioner/no_fill_lu.h>
#include <support/steady_case.h>

#include <fmt/core.h>
#include <gmock/gmock.h>

namespace alisio::test {
namespace {
const std::string geometric = "Preconditioner=geometric multigrid",
                  algebraic = "Preconditioner=algebraic multigrid";

/// With the paper's smallest grid, of 3969 unknowns.
SteadyCase glazing(double peclet, const Communicator& communicator = Communicator::world()) {
  return {"double-glazing.prm",
          {"Mesh/Refinements=5", fmt::format("Transport/Diffusivity={}", 4 / peclet)},
          communicator};
}

Vector wavy(Index n) {
  Vector values(n);
  for (Index i = 0; i < n; ++i)
    values[i] = std::sin(i * 0.7);
  return values;
}

TEST(Smoother, IsIluWithoutTruncationAndJacobiWithFullTruncation) {
  const SteadyCase problem = glazing(2000, {});
  const DistributedMatrix& matrix = problem.system().matrix();
  const Vector b = wavy(matrix.rows.n_rows());
  const auto sweep = [&](double alpha) {
    Vector x = matrix.layout->zeros();
    Smoother(matrix, {}, {SmootherKind::truncated_ilu, alpha, 1.0}).smooth(b, x, 1, true);
    return x;
  };
  Vector by_ilu = b, by_jacobi = b;
  NoFillLu(matrix.rows).apply(b, by_ilu);
  for (Index i = 0; i < count(b); ++i)
    by_jacobi[i] /= matrix.rows(i, i);
  const double size = *std::max_element(by_ilu.begin(), by_ilu.end());
  EXPECT_THAT(sweep(0), testing::Pointwise(testing::DoubleNear(1e-6 * size), by_ilu)); // single precision
  EXPECT_THAT(sweep(1), testing::Pointwise(testing::DoubleEq(), by_jacobi));
}

TEST(Multigrid, TakesAboutThePapersIterations) {
  const SteadyCase plane = glazing(8000, {});
  const SteadyCase solid("double-glazing-3d.prm", {"Mesh/Refinements=2"}, {});
  const auto expect = [](const SteadyCase& problem, const std::vector<std::string>& keys, int paper,
                         double margin) {
    const Convergence result = problem.solve(keys).convergence;
    EXPECT_TRUE(result.succeeded());
    EXPECT_LE(result.iterations, paper + std::max(2.0, margin * paper)) << keys[0] << keys[1];
  };
  expect(plane, {geometric, "Smoother=ilu"}, 15, 0.15);
  expect(plane, {geometric, "Smoother=truncated ilu"}, 36, 0.15);
  expect(plane, {geometric, "Smoother=gauss-seidel"}, 39, 0.15);
  expect(plane, {geometric, "Smoother=jacobi"}, 161, 0.15);
  expect(plane, {geometric, "Smoother=truncated ilu", "Ordering=lexicographic"}, 22, 0.15);
  expect(plane, {algebraic, "Smoother=truncated ilu"}, 15, 0.25);
  expect(plane, {algebraic, "Smoother=ilu"}, 10, 0.25);
  expect(solid, {geometric, "Smoother=truncated ilu"}, 11, 0.15);
  expect(solid, {geometric, "Smoother=truncated ilu", "Ordering=lexicographic"}, 6, 0.15);
  expect(solid, {algebraic, "Smoother=truncated ilu"}, 6, 0.25);
}

// Without convection, a coarse discretisation equals the Galerkin product Pᵀ A P. That checks the merged
// cells, their boundaries and the prolongation together.
TEST(Multigrid, CoarseLevelsOfALaplacianAreItsGalerkinProducts) {
  const std::vector<std::pair<std::string, std::string>> meshes = {{"double-glazing.prm", "triangles"},
                                                                   {"double-glazing.prm", "quadrilaterals"},
                                                                   {"double-glazing-3d.prm", "tetrahedra"},
                                                                   {"double-glazing-3d.prm", "hexahedra"}};
  for (const auto& [example, shape] : meshes) {
    const SteadyCase problem(example, {"Mesh/Cells=1", "Mesh/Refinements=3", "Mesh/Cell shape=" + shape,
                                       "Transport/Velocity=0", "Transport/Diffusivity=1",
                                       "Boundary all/Type=robin", "Boundary all/Transfer coefficient=2"});
    const MultigridHierarchy hierarchy = problem.system().geometric_levels();
    ASSERT_EQ(hierarchy.levels.size(), 3);
    const DistributedMatrix* fine = &problem.system().matrix();
    for (const MultigridLevel& level : hierarchy.levels) {
      Vector x = wavy(level.matrix.layout->n_local()), coarse_product, fine_product,
             prolonged = fine->layout->zeros();
      level.matrix.multiply(x, coarse_product);
      level.prolongation.multiply(x, prolonged);
      fine->multiply(prolonged, fine_product);
      const double energy = level.matrix.layout->dot(x, coarse_product);
      EXPECT_NEAR(fine->layout->dot(prolonged, fine_product), energy, 1e-12 * energy) << shape;
      fine = &level.matrix;
    }
  }
}

TEST(Multigrid, HasTheSameLevelsAndFewMoreIterationsOnSeveralRanks) {
  const SteadyCase alone = glazing(2000, {}), shared = glazing(2000);
  for (const std::vector<std::string>& keys : {std::vector<std::string>{geometric},
                                               {geometric, "Cycle=f", "Ordering=lexicographic"},
                                               {algebraic, "Ordering=lexicographic"},
                                               {algebraic, "Coarsening=hmis", "Pre-smoothing=0"}}) {
    SteadyCase::Result one = alone.solve(keys), several = shared.solve(keys);
    EXPECT_TRUE(several.convergence.succeeded());
    EXPECT_LE(several.convergence.iterations, 1.5 * one.convergence.iterations + 1) << keys.back();
    if (keys[0] == geometric) {
      EXPECT_EQ(several.report.figures, one.report.figures);
    }
  }
}

TEST(Multigrid, ReplacesAnUnstableSmoother) {
  EXPECT_EQ(glazing(8000).solve({geometric}).report.figures["multigrid/unstable_levels"], 0);
  const SteadyCase steep("double-glazing.prm", {"Mesh/Refinements=7", "Transport/Diffusivity=1e-4"});
  SteadyCase::Result guarded = steep.solve({geometric, "Cycle=w", "Maximum iterations=50"});
  EXPECT_TRUE(guarded.convergence.succeeded());
  EXPECT_GT(guarded.report.figures["multigrid/unstable_levels"], 0);
}
} // namespace
} // namespace alisio::test
