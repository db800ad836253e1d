#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/sparse/sparse_matrix.h>

// Preconditioners that are applied by matrix products, on all threads.
namespace alisio {

/// P⁻¹ = M, a symmetric matrix.
class ExplicitInverse : public Preconditioner {
public:
  explicit ExplicitInverse(SparseMatrix inverse) : inverse_(std::move(inverse)) {}

  void apply(const Vector& r, Vector& z) const override;
  std::size_t n_entries() const override { return (inverse_.n_entries() + inverse_.n_rows()) / 2; }

private:
  SparseMatrix inverse_;
};

/// P⁻¹ = Gᵀ G.
class FactoredInverse : public Preconditioner {
public:
  explicit FactoredInverse(SparseMatrix factor)
      : factor_(std::move(factor)), transposed_(factor_.transposed()), half_way_(factor_.n_rows()) {}

  void apply(const Vector& r, Vector& z) const override;
  std::size_t n_entries() const override { return factor_.n_entries(); }

private:
  SparseMatrix factor_, transposed_;
  mutable Vector half_way_;
};

} // namespace alisio
