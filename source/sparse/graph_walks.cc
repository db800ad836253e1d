#include <alisio/sparse/graph_walks.h>

#include <algorithm>
#include <limits>
#include <queue>

namespace alisio {
namespace {
/// Lowers each value to that of a linked neighbour plus `step`, until none changes on any rank.
template <typename Linked>
void spread_minimum(const DistributedMatrix& graph, double step, const Linked& linked, Vector& values) {
  const SparseMatrix& rows = graph.rows;
  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto offer = [&](Index from, Index to) {
    if (to < rows.n_rows() && values[from] + step < values[to] && linked(from, to))
      queue.emplace(values[to] = values[from] + step, to);
  };

  for (Index i = 0; i < rows.n_rows(); ++i)
    if (std::isfinite(values[i]))
      queue.emplace(values[i], i);
  do {
    while (!queue.empty()) {
      const auto [value, i] = queue.top();
      queue.pop();
      for (std::size_t k = rows.begin(i); k < rows.end(i) && value == values[i]; ++k)
        offer(i, rows.columns[k]);
    }
    graph.layout->update_ghosts(values);
    for (Index i = 0; i < rows.n_rows(); ++i)
      for (std::size_t k = rows.end(i); k > rows.begin(i) && rows.columns[k - 1] >= rows.n_rows(); --k)
        offer(rows.columns[k - 1], i);
  } while (graph.layout->communicator().any(!queue.empty()));
}
} // namespace

Vector distance_from(const DistributedMatrix& graph, const std::vector<bool>& sources) {
  Vector distance(graph.layout->n_local());
  for (Index i = 0; i < count(distance); ++i)
    distance[i] = sources[i] ? 0 : std::numeric_limits<double>::infinity();
  spread_minimum(
      graph, 1, [](Index, Index) { return true; }, distance);
  return distance;
}

std::vector<int> connected_parts(const DistributedMatrix& graph, const std::vector<int>& kinds) {
  const Layout& layout = *graph.layout;
  Vector lowest(layout.n_local());
  for (Index i = 0; i < count(lowest); ++i)
    lowest[i] = static_cast<double>(layout.to_global(i));
  spread_minimum(
      graph, 0, [&](Index i, Index j) { return kinds[i] == kinds[j]; }, lowest);

  Vector roots;
  for (Index i = 0; i < layout.n_owned(); ++i)
    if (lowest[i] == static_cast<double>(layout.to_global(i)))
      roots.push_back(lowest[i]);
  roots = layout.communicator().all_gather(roots);
  std::vector<int> part(lowest.size());
  for (Index i = 0; i < count(lowest); ++i)
    part[i] = static_cast<int>(std::lower_bound(roots.begin(), roots.end(), lowest[i]) - roots.begin());
  return part;
}

} // namespace alisio
