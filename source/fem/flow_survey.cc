#include <alisio/fem/flow_survey.h>

#include <algorithm>

namespace alisio {

FlowSurvey::FlowSurvey(const Space& space, const TransportProblem& problem, double time)
    : cell_velocity(space.n_cells()), cell_group(space.n_cells()), node_velocity(space.layout()->n_local()) {
  double quickest = 0; // a cell's length along the flow is 2 |u| / Σ |u·∇N_i|
  space.for_each_cell(1, [&](const Element& cell) {
    const Medium medium = problem.medium(cell, 0, time);
    const Membership& groups = space.domain().regions()[cell.region];
    cell_velocity[cell.cell] = medium.velocity;
    cell_group[cell.cell] = groups.empty() ? 0 : groups.front().number;
    double rate = 0;
    for (int i = 0; i < cell.n_nodes(); ++i) {
      node_velocity[cell.nodes[i]] = medium.velocity;
      rate += std::abs(dot(medium.velocity, cell.gradient(i, 0))) / (2 * medium.porosity);
    }
    quickest = std::max(quickest, rate);
  });
  crossing_time = 1 / space.communicator().max(quickest);
}

} // namespace alisio
