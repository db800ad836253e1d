#pragma once

#include <alisio/fem/navier_stokes.h>
#include <alisio/solver/nonlinear_system.h>

namespace alisio {

/// A flow as equations for Newton's method. Its unknowns are the values that no boundary prescribes, node
/// after node.
class FlowSystem : public NonlinearSystem {
public:
  /// The arguments must outlive the system. Collective.
  FlowSystem(const TaylorHood& space, const FlowProblem& problem);

  const std::shared_ptr<const Layout>& layout() const override { return layout_; }
  Vector residual(const Vector& x, double lambda) const override;
  void linearise(const Vector& x, double lambda, ElementMatrices& jacobian) const override;
  double first_lambda(const Vector& x) const override;

  const TaylorHood& space() const { return space_; }
  const FlowProblem& problem() const { return problem_; }
  const FlowConstraints& constraints() const { return constraints_; }

  Vector first_guess() const { return unknowns_of(constraints_.values); }
  /// The fields of the weak form, with a mean of zero in those of which only differences are determined.
  /// Collective.
  FlowFields solution(const Vector& x) const;

private:
  FlowFields fields_of(const Vector& x) const;
  Vector unknowns_of(FlowFields fields) const;
  void add_free_part(const Element& cell, CellMatrix& matrix, ElementMatrix& element) const;

  const TaylorHood& space_;
  const FlowProblem& problem_;
  FlowConstraints constraints_;
  std::shared_ptr<const Layout> layout_;
  /// For each field and node, or -1.
  std::array<std::vector<Index>, 6> unknown_;
};

} // namespace alisio
