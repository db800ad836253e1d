#pragma once

#include <alisio/fem/transport_problem.h>

namespace alisio {

/// A reaction and a source at one point, as the loss `rate` c − `source` per volume and time.
struct LinearLoss {
  double rate = 0, source = 0;
};

/// At a quadrature point of a cell. Empty for none.
using LossAt = std::function<LinearLoss(const Element& cell, int q)>;

/// A c = b for all nodes. The conditions on `value` boundaries are yet to be imposed.
struct SupgSystem {
  DistributedMatrix matrix;
  /// A local vector.
  Vector right_side;
};

/// δ_K of (1.5) in Rees, Silvester and Mihajlović, "A truncated ILU smoother for multigrid preconditioning of
/// convection dominated flow problems", for each owned cell, from the medium at its centre. The length h_K is
/// the diagonal of a square or cubic cell. A stretched cell counts as a cube of its extent along the flow.
Vector streamline_weights(const Space& space, const TransportProblem& problem);

/// The steady u·∇c − ∇·(K ∇c) + loss = 0 by streamline-upwind Petrov-Galerkin: their equation (1.4), with the
/// loss tested by N_i + δ_K u·∇N_i as the convection is. Coefficients are those at time zero. Collective.
SupgSystem assemble_supg(const Space& space, const TransportProblem& problem, const LossAt& loss = {});

} // namespace alisio
