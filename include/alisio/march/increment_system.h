#pragma once

#include <alisio/march/march.h>

namespace alisio {

/// A StepSystem written for the increment, A Δc = (B − A) c + load, with the fixed nodes eliminated.
class IncrementSystem {
public:
  explicit IncrementSystem(StepSystem system);

  const DistributedMatrix& matrix() const { return matrix_; }

  /// Takes a step's data, and updates the ghosts of c. Collective.
  void begin_step(Vector& concentration, const StepData& data);

  /// The right-hand side in these rows; zero at fixed nodes. Returns their share of ‖A c + rhs‖², the norm
  /// that tolerances refer to, if `with_norm`.
  double right_hand_side(NodeRange rows, const Vector& concentration, Vector& rhs, bool with_norm) const;

  /// The owned nodes whose boundary data differ from those of the step before.
  const std::vector<Index>& disturbed() const { return disturbed_; }

private:
  DistributedMatrix matrix_;
  /// B − A without the fixed rows, and the columns of A that belong to fixed nodes.
  SparseMatrix change_, fixed_columns_;
  /// Local vectors: how far the fixed values move in this step, and the load.
  Vector jump_, load_;
  std::vector<Index> loaded_nodes_, disturbed_;
};

} // namespace alisio
