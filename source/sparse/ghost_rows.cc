#include <alisio/sparse/ghost_rows.h>

namespace alisio {
namespace {
using Mail = std::vector<std::vector<GlobalEntry>>;

/// Delivers the entries, and keeps those whose row and column the receiver holds.
void deliver(const Layout& layout, const Mail& mail, std::vector<MatrixEntry>& entries) {
  for (const std::vector<GlobalEntry>& received : layout.communicator().exchange(mail))
    for (const auto& [row, column, value] : received)
      if (const Index i = layout.to_local(row), j = layout.to_local(column); i >= 0 && j >= 0)
        entries.push_back({i, j, value});
}
} // namespace

std::vector<int> ranks_next_to(const DistributedMatrix& matrix, Index i) {
  const Layout& layout = *matrix.layout;
  std::vector<int> ranks;
  for (std::size_t k = matrix.rows.begin(i); k < matrix.rows.end(i); ++k)
    if (const Index j = matrix.rows.columns[k]; j >= layout.n_owned())
      if (const int rank = layout.owner(layout.to_global(j)); ranks.empty() || ranks.back() != rank)
        ranks.push_back(rank);
  return ranks;
}

SparseMatrix with_ghost_rows(const DistributedMatrix& matrix) {
  const Layout& layout = *matrix.layout;
  const SparseMatrix& rows = matrix.rows;
  std::vector<std::vector<GlobalIndex>> wanted(layout.communicator().size());
  for (const GlobalIndex ghost : layout.ghosts())
    wanted[layout.owner(ghost)].push_back(ghost);
  Mail replies;
  for (const std::vector<GlobalIndex>& request : layout.communicator().exchange(wanted)) {
    std::vector<GlobalEntry>& reply = replies.emplace_back();
    for (const GlobalIndex row : request)
      for (std::size_t k = rows.begin(layout.to_local(row)); k < rows.end(layout.to_local(row)); ++k)
        reply.push_back({row, layout.to_global(rows.columns[k]), rows.values[k]});
  }
  std::vector<MatrixEntry> entries;
  deliver(layout, replies, entries);
  const SparseMatrix ghosts = SparseMatrix::from_entries(layout.n_local(), layout.n_local(), entries);

  SparseMatrix all = rows;
  all.n_columns = layout.n_local();
  all.columns.insert(all.columns.end(), ghosts.columns.begin(), ghosts.columns.end());
  all.values.insert(all.values.end(), ghosts.values.begin(), ghosts.values.end());
  for (Index i = layout.n_owned(); i < layout.n_local(); ++i)
    all.row_start.push_back(rows.n_entries() + ghosts.end(i));
  return all;
}

SparseMatrix distributed_transpose(const SparseMatrix& rows, const Layout& layout) {
  Mail mail(layout.communicator().size());
  std::vector<MatrixEntry> entries;
  for (Index i = 0; i < rows.n_rows(); ++i)
    for (std::size_t k = rows.begin(i); k < rows.end(i); ++k)
      if (const Index j = rows.columns[k]; j < layout.n_owned())
        entries.push_back({j, i, rows.values[k]});
      else
        mail[layout.owner(layout.to_global(j))].push_back(
            {layout.to_global(j), layout.to_global(i), rows.values[k]});
  deliver(layout, mail, entries);
  return SparseMatrix::from_entries(layout.n_owned(), layout.n_local(), entries);
}

} // namespace alisio
