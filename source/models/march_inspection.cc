#include <alisio/models/march_inspection.h>

#include <alisio/output/system_inspection.h>

namespace alisio {

void inspect_march(Run& run, const SolverSettings& settings, const Space& space, Evolution& evolution,
                   const TimeStep& step, double theta) {
  if (!settings.export_system && !settings.diagnostics)
    return;
  const TransportProblem& problem = evolution.transport().problem();
  const double time = step.start + theta * step.length;
  const TransportTerms mass = {1}, symmetric_part = {0, 1, 1, 1};
  std::vector<TransportTerms> sums = TransportTerms::both_parts(problem, step.length, theta);
  sums.insert(sums.end(), {mass, symmetric_part});
  std::vector<DistributedMatrix> matrices = assemble_transport(space, problem, time, sums);

  BoundaryTerms boundary(space, problem, time);
  Vector concentration = evolution.state().front().values, rhs = space.layout()->zeros();
  matrices[1].multiply(concentration, rhs);
  const NodalValues& loads = boundary.loads(time);
  for (Index k = 0; k < count(loads.nodes); ++k)
    rhs[loads.nodes[k]] += step.length * loads.values[k];
  boundary.fixed_values(step.end).assign_to(concentration);
  space.layout()->update_ghosts(concentration);
  matrices[0].fix_values(boundary.fixed(), concentration, rhs);

  inspect_system(run, settings, matrices[0], rhs, evolution.transport().plan().block_of_node());
  if (settings.diagnostics)
    report_critical_time_step(run, matrices[2], matrices[3], boundary.fixed());
}

} // namespace alisio
