#pragma once

#include <alisio/sparse/layout.h>
#include <alisio/sparse/sparse_matrix.h>

namespace alisio {

/// A square matrix over all ranks: each holds its owned rows, whose columns are indices of the local vector.
struct DistributedMatrix {
  SparseMatrix rows;
  std::shared_ptr<const Layout> layout;

  /// A whole matrix on this process.
  static DistributedMatrix serial(SparseMatrix matrix);

  /// y = A x in the owned entries. Updates the ghosts of x. Collective.
  void multiply(Vector& x, Vector& y) const;
  /// r = b − A x in the owned entries; returns ‖r‖. Updates the ghosts of x. Collective.
  double residual(const Vector& b, Vector& x, Vector& r) const;

  /// Takes the unknowns marked in a local vector out of the system and keeps its symmetry: of their rows and
  /// columns only a positive diagonal remains. Returns the entries removed from the free rows, A_fd, for
  /// moving the known values to the right-hand side.
  SparseMatrix eliminate(const std::vector<bool>& fixed);

  /// Fixes x to `values` at the marked unknowns: eliminates them and adjusts b.
  void fix_values(const std::vector<bool>& fixed, const Vector& values, Vector& b);
};

} // namespace alisio
