#pragma once

#include <alisio/base/types.h>

#include <numeric>

namespace alisio {

/// The cells around each vertex, in increasing order.
class Incidence {
public:
  struct Cells {
    const Index *first, *last;
    const Index* begin() const { return first; }
    const Index* end() const { return last; }
  };

  Incidence(Index n_vertices, const std::vector<Index>& cell_vertices, int vertices_per_cell)
      : start_(n_vertices + 2, 0), cells_(cell_vertices.size()) {
    for (const Index v : cell_vertices)
      ++start_[v + 2];
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    for (std::size_t k = 0; k < cell_vertices.size(); ++k)
      cells_[start_[cell_vertices[k] + 1]++] = static_cast<Index>(k / vertices_per_cell);
  }

  Cells around(Index vertex) const {
    return {cells_.data() + start_[vertex], cells_.data() + start_[vertex + 1]};
  }

private:
  std::vector<std::size_t> start_;
  std::vector<Index> cells_;
};

} // namespace alisio
