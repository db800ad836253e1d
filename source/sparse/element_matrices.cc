#include <alisio/sparse/element_matrices.h>

#include <alisio/sparse/sloan_ordering.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace alisio {
namespace {
/// Consecutive unknowns with the same elements form one node. Returns the graph of the nodes.
SparseMatrix node_graph(const ElementMatrices& matrices, std::vector<Index>& node_of) {
  const SparseMatrix elements_of = matrices.incidence();
  const Index* const elements = elements_of.columns.data();
  std::vector<Index> first_unknown;
  for (Index i = 0; i < matrices.n_unknowns; ++i) {
    if (i == 0 || !std::equal(elements + elements_of.begin(i - 1), elements + elements_of.end(i - 1),
                              elements + elements_of.begin(i), elements + elements_of.end(i)))
      first_unknown.push_back(i);
    node_of.push_back(count(first_unknown) - 1);
  }

  SparseMatrix graph;
  graph.n_columns = count(first_unknown);
  std::vector<Index> last_met_by(graph.n_columns, -1);
  for (const Index i : first_unknown) {
    for (std::size_t k = elements_of.begin(i); k < elements_of.end(i); ++k)
      for (const Index j : matrices.elements[elements[k]].unknowns)
        if (std::exchange(last_met_by[node_of[j]], i) != i)
          graph.append(node_of[j], 1);
    std::sort(graph.columns.begin() + graph.row_start.back(), graph.columns.end());
    graph.finish_row();
  }
  return graph;
}
} // namespace

void ElementMatrices::for_each_row(Index n_rows, const RowVisitor& visit) const {
  const SparseMatrix elements_of = incidence();
  std::vector<Index> place(n_unknowns, -1), columns;
  Vector sums;
  for (Index i = 0; i < n_rows; ++i) {
    for (std::size_t k = elements_of.begin(i); k < elements_of.end(i); ++k) {
      const ElementMatrix& element = elements[elements_of.columns[k]];
      const double* value =
          &element.values[static_cast<Index>(elements_of.values[k]) * element.unknowns.size()];
      for (const Index j : element.unknowns) {
        if (place[j] < 0) {
          place[j] = count(columns);
          columns.push_back(j);
          sums.push_back(0);
        }
        sums[place[j]] += *value++;
      }
    }
    visit(i, columns, sums);
    for (const Index j : columns)
      place[j] = -1;
    columns.clear();
    sums.clear();
  }
}

SparseMatrix ElementMatrices::assembled(Index n_rows) const {
  SparseMatrix matrix;
  matrix.n_columns = n_unknowns;
  for_each_row(n_rows, [&](Index, const std::vector<Index>& columns, const Vector&) {
    const auto row = matrix.columns.insert(matrix.columns.end(), columns.begin(), columns.end());
    std::sort(row, matrix.columns.end());
    matrix.finish_row();
  });
  assemble_into(matrix);
  return matrix;
}

void ElementMatrices::assemble_into(SparseMatrix& matrix) const {
  matrix.values.resize(matrix.n_entries());
  Vector row(n_unknowns);
  for_each_row(matrix.n_rows(), [&](Index i, const std::vector<Index>& columns, const Vector& values) {
    for (std::size_t k = 0; k < columns.size(); ++k)
      row[columns[k]] = values[k];
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      matrix.values[k] = row[matrix.columns[k]];
  });
}

SparseMatrix ElementMatrices::incidence() const {
  SparseMatrix unknowns_of;
  unknowns_of.n_columns = n_unknowns;
  for (const ElementMatrix& element : elements) {
    for (Index place = 0; place < count(element.unknowns); ++place)
      unknowns_of.append(element.unknowns[place], place);
    unknowns_of.finish_row();
  }
  return unknowns_of.transposed();
}

std::vector<Index> ElementMatrices::appearances() const {
  std::vector<Index> result(n_unknowns, 0);
  for (const ElementMatrix& element : elements)
    for (const Index i : element.unknowns)
      ++result[i];
  return result;
}

std::vector<Index> sloan_element_order(const ElementMatrices& matrices) {
  std::vector<Index> node_of;
  const SparseMatrix graph = node_graph(matrices, node_of);
  const std::vector<Index> label = positions_in(sloan_ordering(graph), graph.n_rows());

  std::vector<Index> first_label, order(matrices.elements.size());
  for (const ElementMatrix& element : matrices.elements) {
    first_label.push_back(graph.n_rows());
    for (const Index i : element.unknowns)
      first_label.back() = std::min(first_label.back(), label[node_of[i]]);
  }
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return first_label[a] < first_label[b]; });
  return order;
}

FrontSize predict_front(const ElementMatrices& matrices, const std::vector<Index>& order) {
  const std::vector<Index> appearances = matrices.appearances();
  std::vector<Index> seen(matrices.n_unknowns, 0);
  FrontSize size;
  Index front = 0;
  double squares = 0;
  for (const Index e : order) {
    for (const Index i : matrices.elements[e].unknowns)
      front += seen[i]++ == 0 ? 1 : 0;
    size.largest = std::max(size.largest, front);
    for (const Index i : matrices.elements[e].unknowns)
      if (seen[i] == appearances[i])
        squares += std::pow(front--, 2);
  }
  size.typical = std::sqrt(squares / std::max(matrices.n_unknowns, 1));
  return size;
}

} // namespace alisio
