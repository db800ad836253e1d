#pragma once

#include <alisio/fem/flow_system.h>

namespace alisio {

/// What a flow exchanges with a boundary, in the units of the weak form.
struct BoundaryLoad {
  double area = 0;
  /// ∫ v·n, out of the domain.
  double flow_rate = 0;
  /// Of the fluid on the boundary.
  Point force;
  /// ∫ ∂θ/∂n: what is conducted into the fluid.
  double heat = 0;
};

/// For each of the problem's boundaries. Forces and heat come from the residuals of the nodes on the
/// boundary, which converge twice as fast as gradients and balance exactly. Collective.
std::vector<BoundaryLoad> boundary_loads(const FlowSystem& system, const FlowFields& solution, double lambda);

} // namespace alisio
