#pragma once

#include <alisio/fem/transport_problem.h>

namespace alisio {

/// A sum of the matrices (12) of Rodríguez-Ferran and Sandoval, "Numerical performance of incomplete
/// factorizations for 3D transient convection-diffusion problems", given by the factor of each.
struct TransportTerms {
  /// The two sides of the least-squares θ-scheme, A cⁿ⁺¹ = B cⁿ; for θ = ½ this is equation (11).
  static TransportTerms implicit_part(double step, double theta);
  static TransportTerms explicit_part(double step, double theta);
  /// Both, each with `long_step` if the problem has an `inflow` or a `robin` boundary.
  static std::vector<TransportTerms> both_parts(const TransportProblem& problem, double step, double theta);

  /// M = ∫ ε N_i N_j
  double mass = 0;
  /// G = ∫ N_i u·∇N_j, and its transpose
  double convection = 0, convection_transposed = 0;
  /// D = ∫ ∇N_i·K ∇N_j, with ∮ h N_i N_j on `inflow` and `robin` boundaries
  double diffusion = 0;
  /// D̂ = ∫ (u·∇N_i)(u·∇N_j) / ε
  double streamline = 0;
  /// Not a factor, but the Δt of a further D̂ that each cell weights by (Δt² − t²)₊ / 12, if the flow crosses
  /// it in the time t. Where the flow enters and c is not fixed, M + θ Δt Gᵀ stops being positive near a
  /// Courant number of one, and Crank-Nicolson then grows without bound. With this term on both sides it
  /// stays positive. The term changes neither the mass, the steady state nor the order.
  double long_step = 0;
};

/// One matrix for each sum, in one pass over the mesh. Collective.
std::vector<DistributedMatrix> assemble_transport(const Space& space, const TransportProblem& problem,
                                                  double time, const std::vector<TransportTerms>& sums);

/// ∮ w N_i N_j over one boundary face, row after row.
void boundary_mass(const Element& face, const std::function<double(int q)>& weight, Vector& matrix);

} // namespace alisio
