#pragma once

#include <alisio/base/error.h>
#include <alisio/krylov/preconditioner.h>
#include <alisio/preconditioner/frontal_factors.h>
#include <alisio/sparse/equilibration.h>
#include <alisio/sparse/substructures.h>

namespace alisio {

struct FrontalSettings {
  Equilibration equilibration = Equilibration::infinity_norm;
  /// u in (3.6): a pivot has at least this share of the largest magnitude in its column.
  double pivot_threshold = 0.1;
  DropRule dropping = {};
  /// For the front and the factors together, in bytes.
  std::optional<double> memory_limit = {};
  /// Whatever the limit, they take no more than this share of the available memory.
  double memory_share = 0.9;
  /// For a block of a matrix, which may be singular although the whole is not: ones take the place of the
  /// pivots that are missing.
  bool supplies_missing_pivots = false;
};

/// The indicators of the paper's table III, and a few more. They describe the equilibrated matrix Ã.
struct FrontalIndicators : FrontalFactors::Totals {
  /// Over the pivots, except those that a sweep condenses from single elements.
  double mean_front = 0;
  Index largest_front = 0;
  /// Multiplications and additions.
  double operations = 0;
  /// ‖((L U)⁻¹ Ã − I) e‖∞ for the vector e of ones.
  double forward_error = 0;
  Index condensed_pivots = 0;
  /// The most fully summed unknowns that failed the threshold test at one time.
  Index most_delayed = 0;
};

/// Some rows or columns of the matrix depend on the others, to rounding.
class SingularMatrix : public NumericalError {
public:
  using NumericalError::NumericalError;
};

/// The single-front factorisation P R A C Q ≈ L U of de Almeida, Derby and Chapman, "On equilibration and
/// sparse factorization of matrices arising in finite element solutions of partial differential equations".
/// Entries are dropped from the factors and never from the front, so dropping cannot make it break down.
///
/// The constructors throw a SingularMatrix, or an Error if memory would run out.
class FrontalLu : public Preconditioner {
public:
  /// Takes the elements in the given order, and first condenses from each the unknowns that only it has.
  FrontalLu(const ElementMatrices& matrices, const std::vector<Index>& order,
            const FrontalSettings& settings);
  /// Carries static condensation through all scales: the front eliminates the inner unknowns of one group of
  /// elements after another. In three dimensions this takes a fraction of the work of one sweep.
  FrontalLu(const ElementMatrices& matrices, const Substructures& substructures,
            const FrontalSettings& settings);
  /// Takes the rows and columns of a square matrix in the given order.
  FrontalLu(const SparseMatrix& matrix, const std::vector<Index>& order, const FrontalSettings& settings);

  void apply(const Vector& r, Vector& z) const override;
  std::size_t n_entries() const override { return indicators_.entries; }

  const FrontalIndicators& indicators() const { return indicators_; }

private:
  Scaling scaling_;
  std::unique_ptr<FrontalFactors> factors_;
  FrontalIndicators indicators_;
};

} // namespace alisio
