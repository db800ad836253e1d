#include <alisio/mesh/ground_plan.h>

#include <algorithm>

namespace alisio {

GroundPlan::GroundPlan(const TerrainMesh& mesh)
    : areas_(mesh.n_columns(), 0.0), neighbours_(mesh.n_columns()) {
  const TerrainMesh::Layout& layout = mesh.layout();
  for (auto cell = layout.ground_cells.begin(); cell != layout.ground_cells.end(); cell += layout.corners) {
    const Point& origin = layout.ground[cell[0]];
    const double parallelogram = cross(layout.ground[cell[1]] - origin, layout.ground[cell[2]] - origin).z;
    for (int k = 0; k < layout.corners; ++k) {
      areas_[cell[k]] += std::abs(parallelogram) / (layout.corners == 3 ? 6 : 4);
      neighbours_[cell[k]].insert(neighbours_[cell[k]].end(), cell, cell + layout.corners);
    }
  }
  for (std::vector<Index>& around : neighbours_) {
    std::sort(around.begin(), around.end());
    around.erase(std::unique(around.begin(), around.end()), around.end());
  }
}

std::pair<double, double> GroundPlan::integrals_by_sign(const Vector& values) const {
  double negative = 0, positive = 0;
  for (Index column = 0; column < count(values); ++column)
    (values[column] < 0 ? negative : positive) += std::abs(values[column]) * areas_[column];
  return {negative, positive};
}

/// What no neighbour could give, all positive values give to all negative ones, in proportion.
Vector GroundPlan::without_undershoots(Vector values) const {
  constexpr int near_rings = 10;
  values = filled_from_neighbours(std::move(values), near_rings);
  const auto [lacking, available] = integrals_by_sign(values);
  if (const double moved = std::min(lacking, available); moved > 0)
    for (double& value : values)
      value *= 1 - moved / (value < 0 ? lacking : available);
  return values;
}

Vector GroundPlan::filled_from_neighbours(Vector values, int most_rings) const {
  std::vector<Index> seen_from(values.size(), -1), near;
  for (Index hole = 0; hole < count(values); ++hole) {
    const double lacking = -values[hole] * areas_[hole];
    if (!(lacking > 0))
      continue;
    double available = 0;
    near = {hole};
    // Ring after ring, until no column has to give more than half.
    for (Index ring = 0, next = 0; ring < most_rings && available < 2 * lacking; ++ring)
      for (const Index end = count(near); next < end; ++next)
        for (const Index column : neighbours_[near[next]])
          if (column != hole && seen_from[column] != hole) {
            seen_from[column] = hole;
            near.push_back(column);
            available += std::max(values[column], 0.0) * areas_[column];
          }
    const double taken = std::min(lacking, available);
    for (const Index column : near)
      if (values[column] > 0 && taken > 0)
        values[column] *= 1 - taken / available;
    values[hole] = (taken - lacking) / areas_[hole];
  }
  return values;
}

} // namespace alisio
