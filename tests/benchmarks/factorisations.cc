// Set-up plus one solve against the peers, and how the set-up grows with the matrix.
//
//   benchmark_factorisations [--quick] [MATRIX...]
//
// With matrices it compares the solvers on each, in its own order and reordered; without, it measures the
// growth. Times are processor times, the best of three except on the larger cube. doc/studies.md has the
// results.

#include <alisio/base/log.h>
#include <alisio/input/matrix_file.h>
#include <alisio/solver/library_session.h>
#include <alisio/solver/linear_solver.h>

#include "support/matrices.h"

#include <malloc.h>

#include <ctime>

namespace alisio {
namespace {
using Keys = std::vector<std::string>;

SolverSettings settings_from(const Keys& keys) {
  Parameters parameters;
  parameters.set("Solver/Maximum iterations=1000");
  for (const std::string& key : keys)
    parameters.set("Solver/" + key);
  return read_solver_settings(parameters.root().section("Solver"), 1e-8);
}

double milliseconds_since(std::clock_t start) {
  return 1e3 * double(std::clock() - start) / CLOCKS_PER_SEC;
}

/// Prints the fastest of several settings of one solver.
void print_best(const std::string& name, const DistributedMatrix& a, const std::vector<Keys>& variants) {
  Vector b;
  a.rows.multiply(test::random_vector(a.rows.n_rows(), 1), b);
  double best = INFINITY;
  std::string line = "does not converge";
  for (const Keys& keys : variants)
    for (int repeat = 0; repeat < 3; ++repeat) {
      const std::clock_t start = std::clock();
      LinearSolver solver(a, settings_from(keys), {true});
      Vector x;
      const Convergence result = solver.try_to_solve(b, x);
      const double time = milliseconds_since(start);
      if (!result.succeeded() || time > 1.5 * best)
        break;
      if (time < best)
        line = fmt::format("{:8.1f} ms {:5} iterations {:9} entries   {}", best = time, result.iterations,
                           solver.report().factor_entries, keys.back());
    }
  fmt::print("  {:20}{}\n", name, line);
}

void compare_with_peers(const std::string& title, const DistributedMatrix& a) {
  std::vector<Keys> ours, petsc, trilinos;
  for (const std::string tolerance : {"2e-2", "5e-3", "1e-3"})
    ours.push_back({"Preconditioner=ic drop tolerance", "Ordering=natural", "Drop tolerance=" + tolerance});
  for (const std::string options :
       {"", " -ksp_diagonal_scale", " -pc_factor_levels 1", " -pc_factor_levels 1 -ksp_diagonal_scale"})
    petsc.push_back({"Method=petsc", "PETSc options=-pc_type icc" + options});
  for (const std::string ratio : {"1", "2", "4"})
    trilinos.push_back({"Preconditioner=trilinos ic", "Ordering=natural", "Fill ratio=" + ratio});
  fmt::print("{}: {} rows, bandwidth {}\n", title, a.rows.n_rows(), bandwidth(a.rows));
  print_best("ic drop tolerance", a, ours);
  print_best("petsc icc", a, petsc);
  print_best("trilinos ic", a, trilinos);
}

double megabytes_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return double(heap.uordblks + heap.hblkhd) / 1e6;
}

void measure_growth(Index side) {
  const DistributedMatrix small = DistributedMatrix::serial(test::grid_matrix(side, side, side));
  const Index larger_side = static_cast<Index>(std::lround(side * std::cbrt(10)));
  const DistributedMatrix large =
      DistributedMatrix::serial(test::grid_matrix(larger_side, larger_side, larger_side));
  fmt::print("Set-up for a cube of {} and of {} rows\n", small.rows.n_rows(), large.rows.n_rows());
  for (const std::string name :
       {"ic no fill", "ic drop tolerance", "ic limited memory", "sspai", "fsai", "sainv"}) {
    double times[] = {INFINITY, INFINITY}, megabytes[2] = {};
    for (const int size : {0, 0, 0, 1}) {
      const double before = megabytes_in_use();
      const std::clock_t start = std::clock();
      const LinearSolver solver(size == 0 ? small : large, settings_from({"Preconditioner=" + name}), {true});
      times[size] = std::min(times[size], milliseconds_since(start));
      megabytes[size] = megabytes_in_use() - before;
    }
    fmt::print("  {:20}{:8.1f} and {:8.1f} ms ({:4.1f} times), {:6.1f} and {:6.1f} MB ({:4.1f} times)\n",
               name, times[0], times[1], times[1] / times[0], megabytes[0], megabytes[1],
               megabytes[1] / megabytes[0]);
  }
}
} // namespace
} // namespace alisio

int main(int argc, char** argv) try {
  using namespace alisio;
  const LibrarySession session;
  log::set_quiet(true);
  const bool quick = argc > 1 && std::string(argv[1]) == "--quick";
  const std::vector<std::string> files(argv + (quick ? 2 : 1), argv + argc);
  if (files.empty())
    measure_growth(quick ? 13 : 39);
  for (const std::string& file : files) {
    const DistributedMatrix given = DistributedMatrix::serial(read_matrix(file));
    compare_with_peers(file, given);
    if (!quick)
      compare_with_peers("Reordered beforehand",
                         DistributedMatrix::serial(given.rows.submatrix(reverse_cuthill_mckee(given.rows))));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
