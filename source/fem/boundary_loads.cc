#include <alisio/fem/boundary_loads.h>

namespace alisio {
namespace {
constexpr int temperature = FlowFields::temperature;

/// Integrals over a face against the function N of one node.
struct Share {
  Index node;
  int boundary;
  /// ∫ N², and ∫ N times the traction and ∂θ/∂n that the gradients give.
  double weight = 0;
  Point traction = {};
  double heat = 0;
};
} // namespace

std::vector<BoundaryLoad> boundary_loads(const FlowSystem& system, const FlowFields& solution,
                                         double lambda) {
  const TaylorHood& space = system.space();
  const FlowProblem& problem = system.problem();
  const NavierStokes form(problem, system.constraints(), solution, lambda, space.dimension());
  std::vector<BoundaryLoad> loads(problem.boundaries.size());
  std::vector<Share> shares;
  space.for_each_boundary_face([&](const MixedElement& element, const std::vector<int>& on_face) {
    const Element& face = element.quadratic;
    const int boundary = problem.boundary_of_patch[face.patch];
    const std::size_t first = shares.size();
    for (const int i : on_face)
      shares.push_back({face.nodes[i], boundary});
    for (int q = 0; q < face.n_points(); ++q) {
      const NavierStokes::State state = form.state_at(element, q);
      const Point& n = face.normals[q];
      if (element.is_owned) {
        loads[boundary].area += face.weights[q];
        loads[boundary].flow_rate += face.weights[q] * dot(state.velocity, n);
      }
      for (std::size_t k = 0; k < on_face.size(); ++k) {
        const double value = face.value(on_face[k], q), ds = value * face.weights[q];
        Share& share = shares[first + k];
        share.weight += ds * value;
        share.traction +=
            ds * Point{dot(state.stress(0), n), dot(state.stress(1), n), dot(state.stress(2), n)};
        share.heat += ds * dot(state.temperature_gradient, n);
      }
    }
  });

  // A node's residual over its cells is its whole exchange. What the gradients miss of it goes to its faces.
  FlowFields missed(space.layout().n_local());
  Vector weights = space.layout().zeros();
  space.for_each_cell([&](const MixedElement& cell) { form.add_cell_residual(cell, missed); });
  for (const Share& share : shares) {
    weights[share.node] += share.weight;
    missed.set_velocity(share.node, missed.velocity(share.node) - share.traction);
    missed[temperature][share.node] -= share.heat;
  }
  for (const Share& share : shares)
    if (share.node < space.layout().n_owned()) {
      const double part = share.weight / weights[share.node];
      loads[share.boundary].force += -1 * (share.traction + part * missed.velocity(share.node));
      loads[share.boundary].heat += share.heat + part * missed[temperature][share.node];
    }

  for (BoundaryLoad& load : loads)
    for (double* total :
         {&load.area, &load.flow_rate, &load.force.x, &load.force.y, &load.force.z, &load.heat})
      *total = space.communicator().sum(*total);
  return loads;
}

} // namespace alisio
