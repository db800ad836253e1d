#pragma once

#include <alisio/fem/space.h>

namespace alisio {

/// Evaluates fields at fixed points, wherever in the distributed mesh they lie.
class PointSampler {
public:
  /// Every rank gives the same points. One on the boundary, to rounding, counts as inside. Collective.
  PointSampler(const Space& space, const std::vector<Point>& points);

  /// The indices of the points that lie in no cell, the same on every rank. They sample as zero.
  const std::vector<Index>& outside() const { return outside_; }

  /// Row p holds the shape function values at point p on the one rank that evaluates it, and is empty
  /// elsewhere.
  const SparseMatrix& weights() const { return weights_; }

  /// The value at every point, on every rank, of a field whose ghosts are up to date. Collective.
  Vector operator()(const Vector& field) const;

private:
  Communicator communicator_;
  SparseMatrix weights_;
  std::vector<Index> outside_;
};

} // namespace alisio
