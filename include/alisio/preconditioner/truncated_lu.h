#pragma once

#include <alisio/sparse/sparse_matrix.h>

// The smoother of Rees, Silvester and Mihajlović, "A truncated ILU smoother for multigrid preconditioning of
// convection dominated flow problems".
namespace alisio {

/// The diagonal, and the entries with |a_ij| > α max_k |a_ik|: their test (3.7). α = 0 keeps all that are
/// not zero, and α = 1 the diagonal alone.
SparseMatrix truncated(const SparseMatrix& matrix, double alpha);

enum class Factorisation {
  /// ILU(0).
  plain,
  /// The size of each fill-in that is left out goes to the diagonal: ILU_β with β = 1, of Wittum, "On the
  /// robustness of ILU smoothing". It keeps the pivots up where convection makes those of ILU(0) too small.
  modified,
  /// M is the lower triangle: Gauss-Seidel.
  lower_triangle
};

/// Factors M = D L U without fill, with unit triangles L and U, as a smoother uses them.
///
/// Truncation leaves one or two entries in a row, too few for a loop. So both substitutions are one flat
/// list of updates z_i −= v z_j, arranged so that neighbours in the list do not wait for each other. The
/// v are ratios that only steer the smoothing, and single precision serves.
class SmoothingFactors {
public:
  /// Takes the rows in `order`, and passes over columns beyond them. Throws a NumericalError at a zero pivot.
  SmoothingFactors(const SparseMatrix& matrix, const std::vector<Index>& order, double damping,
                   Factorisation kind);

  /// γ D⁻¹, for the damping γ.
  const Vector& scale() const { return scale_; }
  /// z ← U⁻¹ L⁻¹ z, which turns γ D⁻¹ r into the correction γ M⁻¹ r.
  void substitute(Vector& z) const;

  std::size_t n_entries() const { return scale_.size() + updates_.size(); }

private:
  struct Update {
    Index row, column;
    float value;
  };
  class Scheduler;

  Vector scale_;
  std::vector<Update> updates_;
};

} // namespace alisio
