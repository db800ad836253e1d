#pragma once

#include <alisio/march/march.h>

#include <algorithm>

namespace alisio {

/// A rank's owned nodes, cut into blocks of consecutive ones.
class NodeBlocks {
public:
  NodeBlocks(Index n_nodes, Index block_size) : n_nodes_(n_nodes), block_size_(block_size) {}

  Index n_nodes() const { return n_nodes_; }
  Index n_blocks() const { return (n_nodes_ + block_size_ - 1) / block_size_; }
  Index block_of(Index node) const { return node / block_size_; }
  NodeRange nodes(Index block) const {
    return {block * block_size_, std::min(n_nodes_, (block + 1) * block_size_)};
  }

protected:
  /// How many blocks are worth handing to a thread at once.
  Index blocks_per_piece() const {
    constexpr Index nodes_per_piece = 1024;
    return std::max(1, nodes_per_piece / block_size_);
  }

private:
  Index n_nodes_, block_size_;
};

} // namespace alisio
