#pragma once

#include <alisio/solver/shifted_solver.h>

namespace alisio {

/// The weights of the modes in a ShiftedSubspace, as functions of ε.
struct ModeWeights {
  /// yᵀb and yᵀN y of each mode y, for which yᵀM y = 1.
  Vector loads, stiffnesses;

  Vector at(double epsilon) const;
};

/// The solutions of (M + ε N) x = b for all ε, from those for a few. x(ε) is a sum of terms 1/(1 + ε θ) times
/// fixed vectors, so smooth in ln ε that a solution for each decade spans it to a percent. The basis is kept
/// diagonal in both M and N, and Galerkin's solution for any ε is then a weighted sum of its modes.
class ShiftedSubspace {
public:
  /// The systems must outlive the subspace.
  ShiftedSubspace(const ShiftedSystems& systems, Vector b) : systems_(systems), b_(std::move(b)) {}

  /// Solves for this ε, starting from the subspace's answer, and adds the solution to it. Collective.
  void enrich(ShiftedSolver& solver, double epsilon, double tolerance);

  /// Local vectors with their ghosts up to date.
  const std::vector<Vector>& modes() const { return modes_; }
  const ModeWeights& weights() const { return weights_; }
  Vector solution(double epsilon) const;

private:
  bool orthonormalise(Vector& x) const;

  const ShiftedSystems& systems_;
  Vector b_;
  std::vector<Vector> modes_;
  ModeWeights weights_;
};

/// The values of ε to enrich a subspace with so that it serves from `low` to `high`.
Vector shifts_spanning(double low, double high);

} // namespace alisio
