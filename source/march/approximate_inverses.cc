#include <alisio/march/approximate_inverses.h>

#include <alisio/preconditioner/fsai.h>
#include <alisio/sparse/dense_matrix.h>
#include <alisio/sparse/ghost_rows.h>

#include <algorithm>

namespace alisio {
namespace {
/// Row i of the inverse of the small matrix that node i forms with its most strongly coupled neighbours.
/// All rows are equally wide, so that no slice needs padding.
SparseMatrix thin_inverse(const SparseMatrix& matrix, Index n_rows, int width) {
  const Vector diagonal = matrix.diagonal();
  SparseMatrix inverse;
  inverse.n_columns = matrix.n_columns;
  std::vector<std::pair<double, Index>> strongest;
  for (Index i = 0; i < n_rows; ++i) {
    strongest.clear();
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      strongest.emplace_back(-std::pow(matrix.values[k], 2) / diagonal[matrix.columns[k]], matrix.columns[k]);
    const int m = std::min(width, count(strongest));
    std::partial_sort(strongest.begin(), strongest.begin() + m, strongest.end());
    std::sort(strongest.begin(), strongest.begin() + m, [](auto a, auto b) { return a.second < b.second; });

    DenseMatrix local(m);
    Index own = 0;
    for (int r = 0; r < m; ++r) {
      own = strongest[r].second == i ? r : own;
      for (int c = 0; c < m; ++c)
        local(r, c) = matrix(strongest[r].second, strongest[c].second);
    }
    local = local.inverse();
    for (int c = 0; c < m; ++c)
      inverse.append(strongest[c].second, local(own, c));
    inverse.finish_row();
  }
  return inverse;
}

/// G is lower triangular in the global numbering, so a row may use the ghosts of lower ranks. It keeps those
/// of the ranks that hold the row's node in turn, as Gᵀ needs.
SparseMatrix distributed_fsai(const DistributedMatrix& matrix, const SparseMatrix& visible) {
  const Layout& layout = *matrix.layout;
  std::vector<Index> order;
  for (Index ghost = layout.n_owned(); ghost < layout.n_local(); ++ghost)
    if (layout.to_global(ghost) < layout.first_owned())
      order.push_back(ghost);
  const Index n_lower = count(order);
  for (Index i = 0; i < layout.n_owned(); ++i)
    order.push_back(i);
  const SparseMatrix factor = fsai_factor(visible.submatrix(order));

  std::vector<MatrixEntry> entries;
  for (Index i = 0; i < layout.n_owned(); ++i) {
    const std::vector<int> readers = ranks_next_to(matrix, i);
    for (std::size_t k = factor.begin(n_lower + i); k < factor.end(n_lower + i); ++k)
      if (const Index j = order[factor.columns[k]];
          j < layout.n_owned() ||
          std::binary_search(readers.begin(), readers.end(), layout.owner(layout.to_global(j))))
        entries.push_back({i, j, factor.values[k]});
  }
  return SparseMatrix::from_entries(layout.n_owned(), layout.n_local(), entries);
}
} // namespace

ApproximateInverses::ApproximateInverses(const DistributedMatrix& matrix) {
  const Layout& layout = *matrix.layout;
  const SparseMatrix visible = with_ghost_rows(matrix);
  factor = distributed_fsai(matrix, visible);
  factor_transposed = distributed_transpose(factor, layout);
  const GlobalIndex row_length = layout.communicator().total(matrix.rows.n_entries()) / layout.n_global();
  thin = thin_inverse(visible, layout.n_owned(), std::max(4, static_cast<int>(row_length / 3)));
}

} // namespace alisio
