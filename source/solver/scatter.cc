#include <alisio/solver/scatter.h>

#include <alisio/solver/partitioned_layout.h>

namespace alisio {

DistributedMatrix scatter_matrix(const Communicator& communicator, SparseMatrix whole) {
  if (communicator.size() == 1)
    return DistributedMatrix::serial(std::move(whole));
  const GlobalIndex n = communicator.total(communicator.is_root() ? whole.n_rows() : 0);
  const auto first_row = [&](int rank) { return static_cast<Index>(n * rank / communicator.size()); };
  std::vector<std::vector<MatrixEntry>> outgoing(communicator.size());
  if (communicator.is_root())
    for (int rank = 0; rank < communicator.size(); ++rank)
      for (Index i = first_row(rank); i < first_row(rank + 1); ++i)
        for (std::size_t k = whole.begin(i); k < whole.end(i); ++k)
          outgoing[rank].push_back({i - first_row(rank), whole.columns[k], whole.values[k]});
  whole = {};
  std::vector<MatrixEntry> entries = std::move(communicator.exchange(outgoing)[0]);

  const Index first = first_row(communicator.rank()), last = first_row(communicator.rank() + 1);
  std::vector<GlobalIndex> ghosts;
  for (const MatrixEntry& entry : entries)
    if (entry.column < first || entry.column >= last)
      ghosts.push_back(entry.column);
  const auto layout = make_layout(communicator, last - first, std::move(ghosts));
  for (MatrixEntry& entry : entries)
    entry.column = layout->to_local(entry.column);
  return {SparseMatrix::from_entries(layout->n_owned(), layout->n_local(), entries), layout};
}

Vector scatter_vector(const Layout& layout, const Vector& whole) {
  const Communicator& communicator = layout.communicator();
  std::vector<Vector> outgoing(communicator.size());
  if (communicator.is_root())
    for (Index i = 0; i < count(whole); ++i)
      outgoing[layout.owner(i)].push_back(whole[i]);
  Vector local = std::move(communicator.exchange(outgoing)[0]);
  local.resize(layout.n_local());
  layout.update_ghosts(local);
  return local;
}

Vector gather_vector(const Layout& layout, const Vector& local) {
  return layout.communicator().gather(Vector(local.begin(), local.begin() + layout.n_owned()));
}

} // namespace alisio
