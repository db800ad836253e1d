#pragma once

#include <alisio/krylov/preconditioner.h>

#include <memory>

namespace alisio {

/// A preconditioner of the reordered matrix, seen in the original order.
class Reordered : public Preconditioner {
public:
  Reordered(std::vector<Index> order, std::unique_ptr<Preconditioner> inner)
      : order_(std::move(order)), inner_(std::move(inner)), r_(order_.size()), z_(order_.size()) {}

  void apply(const Vector& r, Vector& z) const override {
    for (std::size_t i = 0; i < order_.size(); ++i)
      r_[i] = r[order_[i]];
    inner_->apply(r_, z_);
    for (std::size_t i = 0; i < order_.size(); ++i)
      z[order_[i]] = z_[i];
  }
  std::size_t n_entries() const override { return inner_->n_entries(); }

private:
  std::vector<Index> order_;
  std::unique_ptr<Preconditioner> inner_;
  mutable Vector r_, z_;
};

} // namespace alisio
