#pragma once

#include <alisio/solver/preconditioner_registry.h>

#include <algorithm>

namespace alisio {

/// Any of Alisio's preconditioners in the form that deal.II's solvers take. doc/library.md has an example.
/// With a distributed matrix it acts on each rank's own block, and never communicates.
class DealIIPreconditioner {
public:
  /// From a dealii::SparseMatrix or a dealii::TrilinosWrappers::SparseMatrix, which is copied. `automatic` is
  /// `ic drop tolerance` for a symmetric matrix, and an incomplete LU factorisation for another.
  template <typename Matrix>
  void initialize(const Matrix& matrix, const SolverSettings& settings = {}) {
    const auto owned = owned_rows(matrix, 0);
    std::vector<MatrixEntry> entries;
    const auto n = static_cast<Index>(owned.n_elements());
    for (Index i = 0; i < n; ++i) {
      const auto row = owned.nth_index_in_set(i);
      for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end; ++entry)
        if (owned.is_element(entry->column()))
          entries.push_back({i, static_cast<Index>(owned.index_within_set(entry->column())), entry->value()});
    }
    build(SparseMatrix::from_entries(n, n, entries), settings);
  }

  /// destination = P⁻¹ source, for vectors whose iterators cover the owned entries.
  template <typename DealIIVector>
  void vmult(DealIIVector& destination, const DealIIVector& source) const {
    r_.assign(source.begin(), source.end());
    apply();
    std::copy(z_.begin(), z_.end(), destination.begin());
  }

  /// The preconditioner's name, entries, shifts and set-up time on this rank.
  const SolverReport& report() const { return report_; }

private:
  /// The part of dealii::IndexSet that a serial matrix needs.
  struct AllRows {
    std::size_t n;
    std::size_t n_elements() const { return n; }
    static unsigned nth_index_in_set(unsigned i) { return i; }
    static bool is_element(std::size_t) { return true; }
    static std::size_t index_within_set(std::size_t i) { return i; }
  };
  template <typename Matrix>
  static auto owned_rows(const Matrix& matrix, int) -> decltype(matrix.locally_owned_range_indices()) {
    return matrix.locally_owned_range_indices();
  }
  template <typename Matrix>
  static AllRows owned_rows(const Matrix& matrix, long) {
    return {matrix.m()};
  }

  void build(SparseMatrix block, SolverSettings settings);
  void apply() const;

  std::unique_ptr<DistributedMatrix> block_;
  std::unique_ptr<Preconditioner> preconditioner_;
  SolverReport report_;
  mutable Vector r_, z_;
};

} // namespace alisio
