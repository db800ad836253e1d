#include <alisio/sparse/ghost_rows.h>

namespace alisio {

std::vector<GlobalEntry> send_to_owners(const Layout& layout, const std::vector<MatrixEntry>& entries) {
  std::vector<std::vector<GlobalEntry>> outgoing(layout.communicator().size());
  for (const auto& [row, column, value] : entries)
    outgoing[layout.owner(layout.to_global(row))].push_back(
        {layout.to_global(row), layout.to_global(column), value});
  std::vector<GlobalEntry> received;
  for (const std::vector<GlobalEntry>& part : layout.communicator().exchange(outgoing))
    received.insert(received.end(), part.begin(), part.end());
  return received;
}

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
  std::vector<std::vector<GlobalEntry>> replies;
  for (const std::vector<GlobalIndex>& request : layout.communicator().exchange(wanted)) {
    std::vector<GlobalEntry>& reply = replies.emplace_back();
    for (const GlobalIndex row : request)
      for (std::size_t k = rows.begin(layout.to_local(row)); k < rows.end(layout.to_local(row)); ++k)
        reply.push_back({row, layout.to_global(rows.columns[k]), rows.values[k]});
  }
  std::vector<MatrixEntry> entries;
  for (const std::vector<GlobalEntry>& reply : layout.communicator().exchange(replies))
    for (const auto& [row, column, value] : reply)
      if (const Index j = layout.to_local(column); j >= 0)
        entries.push_back({layout.to_local(row), j, value});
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
  std::vector<MatrixEntry> entries, of_ghosts;
  for (Index i = 0; i < rows.n_rows(); ++i)
    for (std::size_t k = rows.begin(i); k < rows.end(i); ++k)
      (rows.columns[k] < layout.n_owned() ? entries : of_ghosts)
          .push_back({rows.columns[k], i, rows.values[k]});
  for (const auto& [row, column, value] : send_to_owners(layout, of_ghosts))
    if (const Index j = layout.to_local(column); j >= 0)
      entries.push_back({layout.to_local(row), j, value});
  return SparseMatrix::from_entries(layout.n_owned(), layout.n_local(), entries);
}

} // namespace alisio
