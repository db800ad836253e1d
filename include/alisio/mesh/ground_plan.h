#pragma once

#include <alisio/mesh/terrain_mesh.h>

namespace alisio {

/// The columns of a terrain mesh as the map shows them.
class GroundPlan {
public:
  explicit GroundPlan(const TerrainMesh& mesh);

  /// The integral of a column's shape function over the map.
  const Vector& areas() const { return areas_; }

  /// Fills each negative value from the nearest positive ones, which give in proportion to what they have, so
  /// that the integral over the map stays the same. Values stay negative only if that integral is.
  Vector without_undershoots(Vector values) const;

private:
  void fill_from_neighbours(Vector& values) const;

  Vector areas_;
  std::vector<std::vector<Index>> neighbours_;
};

} // namespace alisio
