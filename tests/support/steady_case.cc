#include "steady_case.h"

#include "paths.h"

#include <alisio/base/error.h>
#include <alisio/mesh/mesh_loading.h>
#include <alisio/solver/convective_solver.h>

#include <ctime>

namespace alisio::test {
namespace {
Section root_of(Parameters parameters, const std::vector<std::string>& assignments) {
  for (const std::string& assignment : assignments)
    parameters.set(assignment);
  return parameters.root();
}

Vector boundary_values(const Space& space, const SteadyProblem& problem) {
  Vector values = space.layout()->zeros();
  impose_boundary_values(space, problem.transport, values);
  return values;
}
} // namespace

SteadyCase::SteadyCase(const std::string& example, const std::vector<std::string>& assignments,
                       const Communicator& communicator)
    : settings_(root_of(Parameters::from_file(source_file("parameters/" + example)), assignments)),
      domain_(make_domain(communicator, settings_.mesh)),
      space_(domain_), problem_{settings_.problem(space_),
                                [this](const Space& other) { return settings_.problem(other); }},
      system_(space_, problem_, boundary_values(space_, problem_)) {}

SteadyCase::Result SteadyCase::solve(const std::vector<std::string>& keys) const {
  SolverSettings defaults;
  defaults.method = Method::gmres;
  defaults.tolerance = 1e-6;
  defaults.max_iterations = defaults.restart = 200;
  const SolverSettings settings = read_solver_settings(root_of({}, keys), defaults);

  const std::clock_t start = std::clock();
  SolverHints hints;
  hints.positions = system_.positions();
  if (ConvectiveSolver::uses_geometric_levels(settings, system_.matrix().layout->n_global(),
                                              is_simplex(domain_.shape())))
    hints.multigrid = std::make_shared<MultigridHierarchy>(system_.geometric_levels());
  Result result{};
  try {
    ConvectiveSolver solver(system_.matrix(), settings, std::move(hints));
    result.convergence = solver.solve(system_.residual(), result.solution);
    result.report = solver.report();
  } catch (const NumericalError&) {
    result.convergence.outcome = Outcome::iteration_limit;
  }
  result.seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  return result;
}

} // namespace alisio::test
