#pragma once

#include <alisio/sparse/sparse_matrix.h>

#include <functional>

namespace alisio {

/// A small dense matrix, and the unknowns that its rows and columns stand for.
struct ElementMatrix {
  std::vector<Index> unknowns;
  /// One row after the other.
  Vector values;
};

/// A sparse matrix kept as the sum of its elements, A = Σ A_e.
struct ElementMatrices {
  /// A row's index, with its columns in any order and their values.
  using RowVisitor = std::function<void(Index, const std::vector<Index>&, const Vector&)>;

  Index n_unknowns = 0;
  std::vector<ElementMatrix> elements;

  /// Sums the first `n_rows` rows, one at a time.
  void for_each_row(Index n_rows, const RowVisitor& visit) const;
  SparseMatrix assembled(Index n_rows) const;
  /// Renews the values of a matrix that `assembled` made from elements with the same unknowns.
  void assemble_into(SparseMatrix& matrix) const;

  /// Row i lists the elements of unknown i, with its place in each as the value.
  SparseMatrix incidence() const;
  /// How many elements each unknown is in.
  std::vector<Index> appearances() const;
};

/// The elements in the order in which Sloan's ordering of the unknowns first needs them.
std::vector<Index> sloan_element_order(const ElementMatrices& matrices);

/// The size of a front that takes the elements in this order and delays no pivot.
struct FrontSize {
  Index largest = 0;
  /// The root mean square over the pivots.
  double typical = 0;
};
FrontSize predict_front(const ElementMatrices& matrices, const std::vector<Index>& order);

} // namespace alisio
