#include <alisio/march/block_lists.h>

#include <algorithm>

namespace alisio {

BlockLists::BlockLists(const SparseMatrix& graph, Index block_size)
    : NodeBlocks(graph.n_rows(), block_size), is_active_(n_blocks(), true), neighbours_(is_active_.size()) {
  for (Index block = 0; block < n_blocks(); ++block) {
    std::vector<Index>& around = neighbours_[block];
    for (std::size_t k = graph.begin(nodes(block).begin); k < graph.begin(nodes(block).end); ++k)
      if (const Index other = graph.columns[k] < n_nodes() ? block_of(graph.columns[k]) : -1;
          other != block && std::find(around.begin(), around.end(), other) == around.end())
        around.push_back(other);
    active_.push_back(block);
  }
}

void BlockLists::set_active(const std::vector<Index>& blocks, bool active) {
  for (const Index block : blocks)
    is_active_[block] = active;
  active_.clear();
  fringe_.clear();
  frozen_.clear();
  for (Index block = 0; block < n_blocks(); ++block) {
    (is_active_[block] ? active_ : frozen_).push_back(block);
    if (!is_active_[block] && std::any_of(neighbours_[block].begin(), neighbours_[block].end(),
                                          [&](Index other) { return other < 0 || is_active_[other]; }))
      fringe_.push_back(block);
  }
}

} // namespace alisio
