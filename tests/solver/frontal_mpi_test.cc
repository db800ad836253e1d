#include <alisio/input/matrix_file.h>
#include <alisio/solver/frontal_preconditioner.h>
#include <alisio/solver/linear_solver.h>
#include <alisio/solver/scatter.h>

#include "support/errors.h"
#include "support/matrices.h"
#include "support/paths.h"

namespace alisio {
namespace {
SolverReport solve(const Communicator& ranks, const SparseMatrix& whole, const std::string& keys) {
  const Parameters parameters = Parameters::from_text("set Preconditioner = frontal ilu\n" + keys);
  const SolverSettings settings = read_solver_settings(parameters.root(), 1e-10);
  parameters.check_all_read();
  const DistributedMatrix matrix = scatter_matrix(ranks, whole);
  Vector b, x;
  whole.multiply(test::random_vector(whole.n_rows(), 1), b);
  LinearSolver solver(matrix, settings);
  solver.solve(scatter_vector(*matrix.layout, b), x);
  x = gather_vector(*matrix.layout, x);
  if (ranks.is_root()) {
    EXPECT_LT(test::relative_residual(whole, b, x), 1.01e-10);
  }
  return solver.report();
}

TEST(FrontalPreconditioner, OverlappingBlocksNeedFewIterations) {
  const Communicator ranks = Communicator::world();
  EXPECT_LE(solve(ranks, test::grid_matrix(10, 8, 18, 3), "").iterations, ranks.size() == 1 ? 2 : 15);
  EXPECT_LE(solve(ranks, test::grid_matrix(2, 1, 1, 3), "").iterations, 2);
}

TEST(FrontalPreconditioner, ObeysItsKeys) {
  const Communicator ranks = Communicator::world();
  const SparseMatrix matrix = test::grid_matrix(10, 8, 18, 3);
  const GlobalIndex all = solve(ranks, matrix, "set Drop tolerance = 0").factor_entries;
  EXPECT_LT(solve(ranks, matrix, "set Drop tolerance = 0.1").factor_entries, all);
  EXPECT_LT(solve(ranks, matrix, "set Fill limit = 10").factor_entries, all / 3);
  EXPECT_GT(solve(ranks, matrix, "set Equilibration = none").figures.at("frontal/largest_in_upper"), 6);
  EXPECT_ERROR(solve(ranks, matrix, "set Memory limit = 0.05"), Error, "Memory limit");
}

TEST(FrontalPreconditioner, SolvesCollectedMatricesInOneIterationWithoutDropping) {
  SKIP_WITHOUT_DATA();
  for (const std::string name :
       {"e05r0000", "e05r0100", "e05r0500", "lns_131", "west0479", "fidap007", "olm1000", "sherman5"}) {
    SCOPED_TRACE(name);
    const SparseMatrix matrix = read_matrix(test::data_file("matrices/" + name + ".mtx"));
    EXPECT_EQ(solve(Communicator(), matrix, "set Drop tolerance = 0").iterations, 1);
    EXPECT_LE(solve(Communicator(), matrix, "").iterations, 20);
  }
}
} // namespace
} // namespace alisio
