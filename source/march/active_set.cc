#include <alisio/march/active_set.h>

#include <algorithm>

namespace alisio {

ActiveSet::ActiveSet(const SparseMatrix& graph, Index block_size)
    : NodeBlocks(graph.n_rows(), block_size), active_(n_blocks(), true),
      ghost_can_move_(graph.n_columns - n_nodes(), true), slack_(active_.size(), 0),
      neighbours_(active_.size()) {
  std::vector<Index> around;
  for (Index block = 0; block < n_blocks(); ++block) {
    const NodeRange inside = nodes(block);
    around.clear();
    std::copy_if(graph.columns.begin() + graph.begin(inside.begin),
                 graph.columns.begin() + graph.begin(inside.end), std::back_inserter(around),
                 [&](Index j) { return j < inside.begin || j >= inside.end; });
    std::sort(around.begin(), around.end());
    around.erase(std::unique(around.begin(), around.end()), around.end());
    for (const Index j : around) {
      surroundings_.append(j, 0);
      const Index neighbour = j < n_nodes() ? block_of(j) : -1;
      if (neighbours_[block].empty() || neighbours_[block].back() != neighbour)
        neighbours_[block].push_back(neighbour);
    }
    surroundings_.finish_row();
  }
  update_lists();
}

bool ActiveSet::is_near_front(Index block) const {
  return active_[block] || std::any_of(neighbours_[block].begin(), neighbours_[block].end(),
                                       [&](Index other) { return other >= 0 && active_[other]; });
}

void ActiveSet::wake(Index block) {
  lists_are_stale_ = lists_are_stale_ || !active_[block];
  active_[block] = true;
}

void ActiveSet::freeze(Index block, Values values, double slack) {
  active_[block] = false;
  slack_[block] = slack;
  lists_are_stale_ = true;
  for (std::size_t k = surroundings_.begin(block); k < surroundings_.end(block); ++k)
    surroundings_.values[k] = values[surroundings_.columns[k]];
}

std::vector<Index> ActiveSet::disturbed(Values values, double threshold) {
  update_lists();
  std::vector<Index> result;
  for (const Watch& watch : watches_)
    if (std::abs(values[watch.node] - watch.value) > threshold + watch.slack &&
        (result.empty() || result.back() != watch.block))
      result.push_back(watch.block);
  return result;
}

void ActiveSet::watch_ghosts(std::vector<bool> can_move) {
  ghost_can_move_ = std::move(can_move);
  lists_are_stale_ = true;
}

void ActiveSet::update_lists() {
  if (!lists_are_stale_)
    return;
  lists_are_stale_ = false;
  blocks_.clear();
  ranges_.clear();
  watches_.clear();
  for (Index block = 0; block < n_blocks(); ++block) {
    if (active_[block]) {
      blocks_.push_back(block);
      ranges_.push_back(nodes(block));
      continue;
    }
    // Ghosts come last among the surroundings, and far from the front only they can move.
    const Index lowest = is_near_front(block) ? 0 : n_nodes();
    for (std::size_t k = surroundings_.end(block);
         k-- > surroundings_.begin(block) && surroundings_.columns[k] >= lowest;)
      if (const Index node = surroundings_.columns[k];
          node < n_nodes() ? active_[block_of(node)] : ghost_can_move_[node - n_nodes()])
        watches_.push_back({node, block, surroundings_.values[k], slack_[block]});
  }
}

double ActiveSet::sum(const Vector& by_block) const {
  double total = 0;
  for (const Index block : blocks_)
    total += by_block[block];
  return total;
}

} // namespace alisio
