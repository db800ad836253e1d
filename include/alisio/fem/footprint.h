#pragma once

#include <alisio/fem/wind_operators.h>
#include <alisio/solver/shifted_subspace.h>

#include <deque>

namespace alisio {

/// The height above the ground at which a vertex takes the initial wind. A ground vertex takes that at 1/e²
/// of the first layer, with which the linear interpolant carries the flux of a logarithmic profile.
double sampling_height(const TerrainMesh& mesh, Index vertex);

/// How the adjustment's horizontal correction at one station follows from the initial wind everywhere, for
/// any initial wind and any ε in a range. It comes from the adjoint problems, whose right-hand sides are the
/// two components of that correction. Their solutions fade with distance, so the columns are gathered in
/// patches that grow with it, and an evaluation then costs a few thousand operations in place of a solve.
class Footprint {
public:
  /// The solvers of the adjoint problems, one for each ε that enriches their subspaces.
  struct Solvers {
    Vector shifts;
    std::deque<ShiftedSolver> solvers;
  };

  /// That of a station outside the mesh, where nothing is corrected.
  Footprint() = default;
  /// The same on every rank. Collective.
  Footprint(const WindOperators& operators, const TerrainMesh& mesh, Solvers& solvers, const Point& place,
            double height);

  /// The patches' centres, and the heights above the ground at which the initial wind is taken there.
  const std::vector<Point>& places() const { return places_; }
  const Vector& heights() const { return heights_; }

  /// For each place, each height and each axis of the initial wind, with the last running fastest: its weight
  /// in one component of the correction.
  Vector weights(int component, double epsilon) const;

private:
  std::vector<Point> places_;
  Vector heights_;
  /// Per component: those weights for each mode of its subspace.
  std::array<std::vector<std::vector<float>>, 2> modes_;
  std::array<ModeWeights, 2> mode_weights_;
};

} // namespace alisio
