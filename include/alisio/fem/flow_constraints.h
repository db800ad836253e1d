#pragma once

#include <alisio/fem/flow_problem.h>
#include <alisio/fem/taylor_hood.h>

namespace alisio {

/// A value at each owned and ghost node for each field of a flow. Those that a problem lacks are zero.
struct FlowFields : std::array<Vector, 6> {
  /// The components of the velocity come first.
  static constexpr int pressure = 3, temperature = 4, potential = 5;
  static constexpr std::array<const char*, 6> names = {"velocity_x", "velocity_y",  "velocity_z",
                                                       "pressure",   "temperature", "potential"};

  explicit FlowFields(Index n_nodes) { fill(Vector(n_nodes, 0.0)); }

  Point velocity(Index node) const { return {(*this)[0][node], (*this)[1][node], (*this)[2][node]}; }
  void set_velocity(Index node, const Point& value) {
    for (int axis = 0; axis < 3; ++axis)
      (*this)[axis][node] = value[axis];
  }
};

/// What the boundaries prescribe at the nodes, the same on every rank that has a node.
struct FlowConstraints {
  /// Three orthogonal unit vectors.
  using Axes = std::array<Point, 3>;

  /// Throws an InputError if the conditions admit no steady state. Collective.
  FlowConstraints(const TaylorHood& space, const FlowProblem& problem);

  /// One where a value is unknown, and otherwise zero. At a node with its own axes, the components of the
  /// velocity are those along them.
  FlowFields is_free;
  /// The prescribed values, and elsewhere a first guess.
  FlowFields values;
  /// On a free-slip boundary the first axis is the normal, and on an edge of it the last runs along the edge.
  std::vector<std::optional<Axes>> axes;

  /// Whether only differences of a field are determined. It is then held at one node.
  bool pressure_floats = false, potential_floats = false;
  double volume = 0;
  /// The uniform ∇·v that makes up for what interpolated boundary velocities carry into a closed domain.
  double expansion = 0;
};

} // namespace alisio
