#pragma once

#include <alisio/fem/transport_problem.h>

namespace alisio {

/// The flow of a problem, cell by cell.
struct FlowSurvey {
  FlowSurvey(const Space& space, const TransportProblem& problem, double time);

  /// At the centre of each owned cell, and the number of the cell's group.
  std::vector<Point> cell_velocity;
  Vector cell_group;
  /// At each owned and ghost node, the velocity of one of its cells.
  std::vector<Point> node_velocity;
  /// The shortest time in which the flow crosses a cell, on any rank; infinite at rest.
  double crossing_time;
};

} // namespace alisio
