#pragma once

#include <alisio/base/threads.h>
#include <alisio/march/node_blocks.h>

namespace alisio {

/// Which of a rank's blocks of consecutive nodes are active. A frozen block remembers the values at the
/// nodes around it, and wakes when one of them has moved. Ghosts are such nodes too, so a front crosses
/// between ranks with no message of its own.
class ActiveSet : public NodeBlocks {
public:
  /// A field that is stored with gaps.
  struct Values {
    const double* first;
    std::size_t stride;

    double operator[](Index i) const { return first[stride * i]; }
  };

  /// All blocks start active.
  ActiveSet(const SparseMatrix& graph, Index block_size);

  bool is_active(Index block) const { return active_[block]; }
  /// Whether it or one of its neighbours on this rank is active.
  bool is_near_front(Index block) const;

  /// These two show in the lists of blocks and ranges after `update_lists`.
  void wake(Index block);
  void freeze(Index block, Values values, double slack);
  void update_lists();
  /// Says which ghosts can move from now on; at first all can.
  void watch_ghosts(std::vector<bool> can_move);

  /// The frozen blocks around which a value has moved by more than the threshold plus the block's slack.
  std::vector<Index> disturbed(Values values, double threshold);

  const std::vector<Index>& blocks() const { return blocks_; }
  const std::vector<NodeRange>& ranges() const { return ranges_; }

  /// Calls work(block, nodes) for the active blocks, on all threads.
  template <typename Work>
  void for_each(const Work& work) const {
    parallel_for(count(blocks_), blocks_per_piece(), [&](Index first, Index last) {
      for (Index k = first; k < last; ++k) {
        const Index block = blocks_[backwards_ ? count(blocks_) - 1 - k : k];
        work(block, nodes(block));
      }
    });
  }

  /// Reverses the order of `for_each`. What a loop touched last is still in the cache when the next one
  /// starts.
  void turn_around() { backwards_ = !backwards_; }

  /// The sum over the active blocks of a number for each block.
  double sum(const Vector& by_block) const;

private:
  struct Watch {
    Index node, block;
    double value, slack;
  };

  std::vector<bool> active_;
  std::vector<bool> ghost_can_move_;
  /// Row b holds the nodes around block b, with their values when it froze.
  SparseMatrix surroundings_;
  Vector slack_;
  /// The blocks that hold those nodes; -1 for ghosts.
  std::vector<std::vector<Index>> neighbours_;

  bool lists_are_stale_ = true, backwards_ = false;
  std::vector<Index> blocks_;
  std::vector<NodeRange> ranges_;
  /// The surroundings of frozen blocks that can move: active nodes and ghosts.
  std::vector<Watch> watches_;
};

} // namespace alisio
