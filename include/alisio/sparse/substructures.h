#pragma once

#include <alisio/sparse/element_matrices.h>

namespace alisio {

/// Nested groups of elements, each listed after its parts. The last is the whole.
struct Substructures {
  /// The elements of each group that has no parts. An empty list stands for the union of the two latest
  /// groups that are not yet part of another.
  std::vector<std::vector<Index>> groups;

  /// For each unknown, the smallest group that has all its elements.
  std::vector<Index> homes(const ElementMatrices& matrices) const;
};

/// Halves the elements again and again with METIS, so that the halves share few unknowns: nested dissection.
Substructures dissect(const ElementMatrices& matrices);

} // namespace alisio
