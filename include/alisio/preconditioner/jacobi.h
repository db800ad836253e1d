#pragma once

#include <alisio/krylov/preconditioner.h>

namespace alisio {

/// P = D, a diagonal without zeros.
class Jacobi : public Preconditioner {
public:
  explicit Jacobi(Vector diagonal) : inverse_(std::move(diagonal)) {
    for (double& entry : inverse_)
      entry = 1 / entry;
  }

  void apply(const Vector& r, Vector& z) const override {
    for (std::size_t i = 0; i < inverse_.size(); ++i)
      z[i] = inverse_[i] * r[i];
  }
  std::size_t n_entries() const override { return inverse_.size(); }

private:
  Vector inverse_;
};

} // namespace alisio
