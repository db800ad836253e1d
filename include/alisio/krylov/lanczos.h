#pragma once

#include <alisio/base/types.h>

#include <functional>

namespace alisio {

/// y = A x, for vectors of the same length.
using LinearMap = std::function<void(const Vector& x, Vector& y)>;

/// An eigenvalue lies within `error` of `value`.
struct EigenvalueEstimate {
  double value = 0, error = 0;
};

/// Both lie inside the spectrum and approach its ends.
struct SpectrumEnds {
  EigenvalueEstimate lowest, highest;
};

/// The extreme eigenvalues of A x = λ B x by Lanczos's method, for a symmetric A and a positive definite B on
/// one process. B is the identity if its inverse is not given. The iteration ends once `is_enough` says so.
SpectrumEnds extreme_eigenvalues(Index n, const LinearMap& a, const LinearMap& b_inverse, int max_steps,
                                 const std::function<bool(const SpectrumEnds&)>& is_enough);

} // namespace alisio
