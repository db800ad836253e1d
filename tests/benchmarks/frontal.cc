// The three systems of de Almeida, Derby and Chapman, in CPU time on one core:
//
//     benchmark_frontal [quick|example|paper] [mcz] [ktp] [mcvd] [table] [speed [sweep]] [Section/Key=value]
//
// `table` repeats their table III at the solution, and compares the factorisation's rate with DGEMM's.
// `speed` compares continuation that reuses frontal factors with one that has UMFPACK factorise every
// Jacobian; `sweep` adds the single sweep in Sloan's order to that comparison.
#include <alisio/fem/flow_system.h>
#include <alisio/mesh/mesh_loading.h>
#include <alisio/solver/continuation.h>

#include "support/benchmark.h"
#include "support/paths.h"

#include <cblas.h>

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

namespace alisio {
namespace {
struct Case {
  std::string name, file, example_mesh, quick_mesh, paper_mesh;
  /// Of the paper's case 1.
  DropRule loose;
};

const std::array<Case, 3> cases = {
    Case{"mcz", "czochralski.prm", "size: 0.2", "size: 0.3", "size: 0.111", {1e-4, 2500}},
    Case{"ktp", "ktp-crystal.prm", "size: 0.2", "size: 0.3", "size: 0.1165", {1e-3, 2000}},
    Case{"mcvd", "mcvd-tube.prm", "layers: 24", "layers: 12", "layers: 120, across: 4", {1e-3}}};

template <typename Work>
double cpu_seconds(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// The best of three products of square matrices, in Gflop/s.
double dgemm_rate() {
  constexpr int n = 2000;
  const Vector a(std::size_t{n} * n, 0.5);
  Vector c = a;
  double seconds = HUGE_VAL;
  for (int trial = 0; trial < 3; ++trial)
    seconds = std::min(seconds, cpu_seconds([&] {
                         cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a.data(), n,
                                     a.data(), n, 1, c.data(), n);
                       }));
  return 2e-9 * n * n * n / seconds;
}

struct Solution {
  Vector x;
  double lambda = 0, seconds = 0;
};

Solution solve(const FlowSystem& system, const std::string& label, const NewtonSettings& settings,
               const SolverSettings& solver) {
  Solution solution{system.first_guess()};
  int n_steps = 0;
  std::optional<Newton> newton;
  solution.seconds = cpu_seconds([&] {
    newton.emplace(system, settings, solver, solution.x,
                   [&](const NewtonStep& step) { n_steps += step.step > 0; });
    solution.lambda = continue_to_one(*newton, solution.x, true).reached.value_or(0);
  });
  const JacobianSolver& linear = newton->linear_solver();
  fmt::print("{:<20} {:7.1f} s, {:3} steps, {:2} factorisations of {:.1f}M entries, {:4} iterations, to Re = "
             "{:.4g}, "
             "Gr = {:.4g}\n",
             label, solution.seconds, n_steps, linear.n_factorisations(),
             linear.report().factor_entries / 1e6, linear.report().iterations,
             solution.lambda * system.problem().reynolds, system.problem().grashof_at(solution.lambda));
  return solution;
}

void compare_speeds(const FlowSystem& system, const Solution& reusing, SolverSettings solver,
                    bool with_sweep) {
  const double shamanskii =
      solve(system, "Shamanskii, frontal", {NewtonSettings::Scheme::shamanskii}, solver).seconds;
  if (with_sweep) {
    solver.ordering = Ordering::sloan;
    solve(system, "Newton-GMRES, sloan", {}, solver);
  }
  solver.method = Method::direct;
  const double fresh = solve(system, "Newton, UMFPACK", {}, solver).seconds;
  fmt::print("Faster than UMFPACK: Newton-GMRES {:.2f} times, Shamanskii {:.2f} times\n",
             fresh / reusing.seconds, fresh / shamanskii);
}

void print_table(const FlowSystem& system, const Solution& solution, const DropRule& loose) {
  ElementMatrices elements;
  system.linearise(solution.x, solution.lambda, elements);
  const std::vector<Index> order = sloan_element_order(elements);
  const FrontSize predicted = predict_front(elements, order);
  const double peak = dgemm_rate();
  fmt::print(
      "Largest front without delays {}; DGEMM {:.1f} Gflop/s\n"
      "case norm   entries  mean front  largest   Gflop  1/pivot    max U    error  seconds  of DGEMM\n",
      predicted.largest, peak);
  // Room for complete factors, and for a front of thrice the predicted size.
  const double memory =
      8 * (3 * predicted.typical * elements.n_unknowns + std::pow(3.0 * predicted.largest, 2));
  const std::array<const char*, 3> norms = {"none", "inf", "two"};
  for (const int number : {1, 2})
    for (int norm = 0; norm < count(norms); ++norm) {
      const FrontalSettings settings{static_cast<Equilibration>(norm), 0.1,
                                     number == 1 ? loose : DropRule{1e-7}, memory};
      try {
        FrontalIndicators found;
        const double seconds =
            cpu_seconds([&] { found = FrontalLu(elements, order, settings).indicators(); });
        fmt::print("{:4} {:<4} {:8.1f}M {:11.0f} {:8} {:7.1f} {:8.1e} {:8.1e} {:8.1e} {:8.2f} {:8.0f} %\n",
                   number, norms[norm], found.entries / 1e6, found.mean_front, found.largest_front,
                   found.operations / 1e9, found.inverse_smallest_pivot, found.largest_in_upper,
                   found.forward_error, seconds, 100 * found.operations / 1e9 / seconds / peak);
      } catch (const Error& error) {
        fmt::print("{:4} {:<4} {}\n", number, norms[norm], error.what());
      }
    }
}

void run(const std::vector<std::string>& words) {
  const auto has = [&](const std::string& word) { return std::count(words.begin(), words.end(), word) > 0; };
  for (const Case& one : cases) {
    if (!has(one.name) && (has("mcz") || has("ktp") || has("mcvd")))
      continue;
    Parameters parameters = Parameters::from_file(test::source_file("parameters/" + one.file));
    parameters.set("Mesh/Constants=" + (has("paper")   ? one.paper_mesh
                                        : has("quick") ? one.quick_mesh
                                                       : one.example_mesh));
    for (const std::string& word : words)
      if (word.find('=') != std::string::npos)
        parameters.set(word);

    const Domain domain = make_domain(Communicator(), MeshSettings(parameters.root()));
    FlowProblem problem(parameters.root());
    problem.fit_to(domain.dimension(), domain.patches());
    const TaylorHood space(domain);
    const FlowSystem system(space, problem);
    fmt::print("\n{}: {} cells, {} unknowns\n", one.name, space.n_owned_cells(), system.layout()->n_global());

    const SolverSettings solver =
        read_solver_settings(parameters.root().section("Solver"), jacobian_solver_defaults());
    const Solution solution = solve(system, "Newton-GMRES, frontal", {}, solver);
    if (has("speed") || !has("table"))
      compare_speeds(system, solution, solver, has("sweep"));
    if (has("table") || !has("speed"))
      print_table(system, solution, one.loose);
  }
}
} // namespace
} // namespace alisio

int main(int argc, char** argv) {
  return alisio::test::run_benchmark(argc, argv, alisio::run);
}
