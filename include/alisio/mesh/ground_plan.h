#pragma once

#include <alisio/mesh/terrain_mesh.h>

namespace alisio {

/// The columns of a terrain mesh as the map shows them.
class GroundPlan {
public:
  explicit GroundPlan(const TerrainMesh& mesh);

  /// The integral of a column's shape function over the map.
  const Vector& areas() const { return areas_; }

  /// The sizes of the integrals over the map of the negative values, and of the positive ones.
  std::pair<double, double> integrals_by_sign(const Vector& values) const;

  /// Fills each negative value from the positive ones within some rings of neighbours, as far as they have
  /// enough. They give in proportion to what they have, and the integral over the map stays the same.
  Vector filled_from_neighbours(Vector values, int most_rings) const;
  /// The same from near and then from far. Values stay negative only if the integral is.
  Vector without_undershoots(Vector values) const;

private:
  Vector areas_;
  std::vector<std::vector<Index>> neighbours_;
};

} // namespace alisio
