#include <alisio/sparse/sloan_ordering.h>

#include <algorithm>
#include <limits>
#include <queue>

namespace alisio {
namespace {
/// The neighbours of each vertex.
using Graph = std::vector<std::vector<Index>>;

Graph symmetric_graph(const SparseMatrix& matrix) {
  Graph graph(matrix.n_rows());
  for (Index i = 0; i < count(graph); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      if (const Index j = matrix.columns[k]; j != i && j < count(graph)) {
        graph[i].push_back(j);
        if (matrix.find(j, i) == SparseMatrix::absent)
          graph[j].push_back(i);
      }
  return graph;
}

/// Visits the part that holds `root` level by level. Returns its vertices, and leaves their distances from
/// the root in `distance`, which must be -1 throughout the part.
std::vector<Index> search(const Graph& graph, Index root, std::vector<Index>& distance) {
  std::vector<Index> visited = {root};
  distance[root] = 0;
  for (std::size_t next = 0; next < visited.size(); ++next)
    for (const Index neighbour : graph[visited[next]])
      if (distance[neighbour] < 0) {
        distance[neighbour] = distance[visited[next]] + 1;
        visited.push_back(neighbour);
      }
  return visited;
}

/// Finds two ends far apart in each connected part. Returns the first of each pair, and leaves every vertex's
/// distance from the second.
std::vector<Index> find_ends(const Graph& graph, std::vector<Index>& distance) {
  std::vector<Index> starts;
  distance.assign(graph.size(), -1);
  for (Index seed = 0; seed < count(graph); ++seed) {
    if (distance[seed] >= 0)
      continue;
    Index root = seed;
    for (Index depth = -1;;) {
      const std::vector<Index> part = search(graph, root, distance);
      const Index reach = distance[part.back()];
      for (auto vertex = part.rbegin(); vertex != part.rend() && distance[*vertex] == reach; ++vertex)
        if (vertex == part.rbegin() || graph[*vertex].size() < graph[root].size())
          root = *vertex;
      if (reach <= depth)
        break;
      depth = reach;
      for (const Index vertex : part)
        distance[vertex] = -1;
    }
    starts.push_back(root);
  }
  return starts;
}

struct Weights {
  int distance, growth;
};

/// Always numbers next the vertex, in or beside the front, with the highest priority: far from the end, and
/// bringing few new vertices into the front.
std::vector<Index> number(const Graph& graph, const std::vector<Index>& starts,
                          const std::vector<Index>& distance, Weights weights) {
  enum Status : char { unseen, beside_front, in_front, numbered };
  std::vector<Status> status(graph.size(), unseen);
  std::vector<std::int64_t> priority(graph.size());
  for (Index i = 0; i < count(graph); ++i)
    priority[i] = std::int64_t{weights.distance} * distance[i] - weights.growth * (count(graph[i]) + 1);

  // Priorities only rise, so the first entry of a vertex to leave the queue is its latest.
  std::priority_queue<std::pair<std::int64_t, Index>> queue;
  std::vector<Index> raised;
  std::vector<bool> is_raised(graph.size(), false);
  const auto raise = [&](Index vertex) {
    if (status[vertex] == numbered)
      return;
    status[vertex] = std::max(status[vertex], beside_front);
    priority[vertex] += weights.growth;
    if (!is_raised[vertex])
      raised.push_back(vertex);
    is_raised[vertex] = true;
  };
  const auto enter_front = [&](Index vertex) {
    if (status[vertex] >= in_front)
      return;
    status[vertex] = in_front;
    raise(vertex);
    std::for_each(graph[vertex].begin(), graph[vertex].end(), raise);
  };

  std::vector<Index> order;
  for (const Index start : starts)
    for (queue.emplace(priority[start], start); !queue.empty();) {
      const Index vertex = queue.top().second;
      queue.pop();
      if (status[vertex] == numbered)
        continue;
      enter_front(vertex);
      status[vertex] = numbered;
      order.push_back(vertex);
      std::for_each(graph[vertex].begin(), graph[vertex].end(), enter_front);
      for (const Index other : raised) {
        queue.emplace(priority[other], other);
        is_raised[other] = false;
      }
      raised.clear();
    }
  return order;
}

double wavefront_of(const Graph& graph, const std::vector<Index>& order) {
  std::vector<bool> met(graph.size(), false);
  double front = 0, squares = 0;
  const auto meet = [&](Index vertex) {
    front += met[vertex] ? 0 : 1;
    met[vertex] = true;
  };
  for (const Index vertex : order) {
    meet(vertex);
    std::for_each(graph[vertex].begin(), graph[vertex].end(), meet);
    squares += front * front;
    front -= 1;
  }
  return std::sqrt(squares / std::max(count(order), 1));
}
} // namespace

std::vector<Index> sloan_ordering(const SparseMatrix& matrix) {
  const Graph graph = symmetric_graph(matrix);
  std::vector<Index> distance, best;
  const std::vector<Index> starts = find_ends(graph, distance);
  double least = std::numeric_limits<double>::infinity();
  for (const Weights weights : {Weights{1, 8}, Weights{1, 2}, Weights{2, 1}, Weights{16, 1}}) {
    std::vector<Index> order = number(graph, starts, distance, weights);
    if (const double wavefront = wavefront_of(graph, order); wavefront < least) {
      least = wavefront;
      best = std::move(order);
    }
  }
  return best;
}

double rms_wavefront(const SparseMatrix& matrix, const std::vector<Index>& order) {
  return wavefront_of(symmetric_graph(matrix), order);
}

} // namespace alisio
