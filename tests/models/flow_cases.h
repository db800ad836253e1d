#pragma once

#include "support/program.h"

namespace alisio::test {

/// A flow in a box, with the rest of the case as assignments.
inline Outcome run_flow(std::vector<std::string> assignments, const std::vector<std::string>& more = {}) {
  assignments.insert(assignments.end(), more.begin(), more.end());
  return run_text("set Model = flow\n", assignments);
}

inline std::vector<std::string> driven_cavity(int cells, const std::string& reynolds) {
  return {"Mesh/Box=0, 0 : 1, 1", "Mesh/Cells=" + std::to_string(cells) + ", " + std::to_string(cells),
          "Mesh/Cell shape=quadrilaterals", "Flow/Reynolds number=" + reynolds, "Boundary top/Velocity=1; 0"};
}

/// Points spread evenly, and in step with no mesh, over the unit square or cube.
inline std::vector<Point> spread_points(int n, int dimension) {
  std::vector<Point> points(n);
  for (int p = 0; p < n; ++p)
    for (int axis = 0; axis < dimension; ++axis)
      points[p][axis] = std::fmod(0.5 + (p + 1) * std::pow(1.2207440846, -axis - 1), 1);
  return points;
}

} // namespace alisio::test
