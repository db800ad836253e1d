#pragma once

#include <alisio/sparse/element_matrices.h>
#include <alisio/sparse/layout.h>

namespace alisio {

/// Equations F(x, λ) = 0 that are easy to solve at λ = 0 and wanted at λ = 1. The ghosts of x are up to date.
class NonlinearSystem {
public:
  virtual ~NonlinearSystem() = default;

  virtual const std::shared_ptr<const Layout>& layout() const = 0;

  /// F in the owned entries.
  virtual Vector residual(const Vector& x, double lambda) const = 0;
  /// ∂F/∂x on the local vector, with every element of each owned unknown. The elements and their unknowns are
  /// always the same, so their storage can be used again.
  virtual void linearise(const Vector& x, double lambda, ElementMatrices& jacobian) const = 0;

  /// A λ that Newton's method is likely to reach from x, the solution at λ = 0. Collective.
  virtual double first_lambda(const Vector& x) const = 0;
};

} // namespace alisio
