#pragma once

#include <alisio/fem/transport_problem.h>

namespace alisio {

/// The transport of a pollutant through the air over a terrain: no flow through ground and lid, and four
/// sides that are inflow or outflow, node by node, as the wind says. What crosses a stack's outlet, by the
/// flow and by diffusion together, is its load. Vectors are local ones.
///
/// The columns of G + D add up to `leaving` exactly, so a budget closes with no integral over the boundary.
struct PlumeOperators {
  struct Stabilisation {
    /// Zero for a steady state. The least-squares step already weights u·∇N_i by θ Δt.
    double step = 0, theta = 0;
    /// Whether to make up what that lacks of SUPG's τ, in cells that are long for the step.
    bool completes_supg = true;
  };

  /// The medium's wind must be weakly free of divergence off the sides and the outlets. Collective.
  PlumeOperators(const Space& space, const TransportProblem& air, const Stabilisation& stabilisation);

  /// For a steady state in a calm, which would fill a closed box without end: where the wind renews the air
  /// more slowly than diffusion over this distance would, the sides exchange the rest. Returns whether they
  /// do. Collective.
  bool ventilate(double distance);

  std::shared_ptr<const Layout> layout;
  /// M, G, Gᵀ and D̂ of TransportTerms.
  SparseMatrix mass, convection, convection_transposed, streamline;
  /// D, with ∫ (τ − θ Δt)₊ (u·∇N_i)(u·∇N_j) and with `entering` on its diagonal.
  SparseMatrix diffusion;
  /// ∫ (τ − θ Δt)₊ (u·∇N_i) N_j
  SparseMatrix upwind_mass;
  /// TransportTerms::long_step, for both sides of a step.
  SparseMatrix long_step;
  /// `ground_area` on the diagonal.
  SparseMatrix ground;

  /// ∫ N_i over the air, and over the ground.
  Vector volume, ground_area;
  /// The air that enters and leaves at each node of the sides, in m³/s.
  Vector entering, leaving;

private:
  void stabilise(const Space& space, const TransportProblem& air, const Stabilisation& stabilisation);
  void open_sides(const Space& space, const TransportProblem& air, const Vector& outflow);

  /// ∫ K N_i over the sides.
  Vector side_conductance_;
};

} // namespace alisio
