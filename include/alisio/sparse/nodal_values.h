#pragma once

#include <alisio/base/types.h>

namespace alisio {

/// Values at a few nodes: a sparse vector.
struct NodalValues {
  std::vector<Index> nodes;
  Vector values;

  /// The entries of a vector that are not zero, among its first n.
  static NodalValues nonzeros(const Vector& dense, Index n);
  /// The sum of the values times a field.
  double dot(const Vector& field) const;
  /// Writes the values into a field.
  void assign_to(Vector& field) const;
  void add_to(Vector& field, double factor) const;
};

} // namespace alisio
