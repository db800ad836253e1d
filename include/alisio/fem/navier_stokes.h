#pragma once

#include <alisio/fem/flow_constraints.h>

namespace alisio {

/// The derivatives of a cell's equations by its values: field after field, and node after node within each.
class CellMatrix {
public:
  CellMatrix(const FlowProblem& problem, CellShape shape);

  /// Zero for a field that the problem lacks.
  int n_nodes(int field) const { return first_[field + 1] - first_[field]; }
  int size() const { return first_.back(); }
  int index(int field, int node) const { return first_[field] + node; }

  double* row(int i) { return &values_[static_cast<std::size_t>(i) * size()]; }
  /// The derivatives of one equation by the values of one field.
  double* block(int field, int node, int by_field) { return row(index(field, node)) + first_[by_field]; }
  void clear() { std::fill(values_.begin(), values_.end(), 0.0); }

private:
  std::array<int, 7> first_{};
  Vector values_;
};

/// The weak form of a FlowProblem, with the momentum equation multiplied by Re and all convection by λ:
///
///     λ Re (v·∇v + 2 ω×v + ω×(ω×x)) = −∇P + ∇·(∇v + ∇vᵀ) − Gr/Re θ g + Ha² j×b + Re f,   λ Re Pr v·∇θ = Δθ +
///     s.
///
/// This is the flow at the numbers λ Re and `grashof_at(λ)`, with Gr = `buoyancy_at(λ)` above. The field
/// `pressure` holds P = λ Re p.
class NavierStokes {
public:
  /// The arguments must outlive the object.
  NavierStokes(const FlowProblem& problem, const FlowConstraints& constraints, const FlowFields& fields,
               double lambda, int dimension);

  void add_cell_residual(const MixedElement& cell, FlowFields& residual) const;
  void add_face_residual(const MixedElement& face, FlowFields& residual) const;
  void add_cell_jacobian(const MixedElement& cell, CellMatrix& matrix) const;
  void add_face_jacobian(const MixedElement& face, CellMatrix& matrix) const;

  /// The fields at a quadrature point.
  struct State {
    Point velocity;
    /// ∇v_a for each component a.
    std::array<Point, 3> gradients;
    double pressure = 0, temperature = 0;
    Point temperature_gradient, magnetic_field, current;

    /// Row a of −P I + ∇v + ∇vᵀ.
    Point stress(int a) const;
  };
  State state_at(const MixedElement& element, int q) const;

private:
  double pressure_smoothing(const MixedElement& cell) const;
  void add_momentum_jacobian(const MixedElement& cell, int q, const State& state, CellMatrix& matrix) const;
  void add_heat_jacobian(const Element& cell, int q, const State& state, CellMatrix& matrix) const;
  void add_current_jacobian(const Element& cell, int q, const State& state, CellMatrix& matrix) const;

  const FlowProblem& problem_;
  const FlowConstraints& constraints_;
  const FlowFields& fields_;
  int dimension_;
  /// λ Re, λ Re Pr and Ha².
  double inertia_, peclet_, lorentz_;
  /// Gr/Re g.
  Point weight_;
};

} // namespace alisio
