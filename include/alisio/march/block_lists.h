#pragma once

#include <alisio/base/threads.h>
#include <alisio/base/vectorised.h>
#include <alisio/march/node_blocks.h>

namespace alisio {

/// A rank's blocks of consecutive nodes, in three lists: the active ones, the fringe of frozen ones that
/// touch an active block or another rank, and the frozen ones around which nothing moves.
class BlockLists : public NodeBlocks {
public:
  /// All blocks start active.
  BlockLists(const SparseMatrix& graph, Index block_size);

  bool is_active(Index block) const { return is_active_[block]; }
  void set_active(const std::vector<Index>& blocks, bool active);

  /// In increasing order. `frozen` includes the fringe.
  const std::vector<Index>& active() const { return active_; }
  const std::vector<Index>& fringe() const { return fringe_; }
  const std::vector<Index>& frozen() const { return frozen_; }

  /// Calls kernel(block, nodes) for some blocks, vectorised and on all threads.
  template <typename Kernel>
  void for_each(const std::vector<Index>& blocks, const Kernel& kernel) const {
    parallel_for(count(blocks), blocks_per_piece(), [&](Index first, Index last) {
      vectorised([&] {
        for (Index k = first; k < last; ++k)
          kernel(blocks[k], nodes(blocks[k]));
      });
    });
  }

private:
  std::vector<bool> is_active_;
  /// Of each block; -1 stands for the ghosts.
  std::vector<std::vector<Index>> neighbours_;
  std::vector<Index> active_, fringe_, frozen_;
};

} // namespace alisio
