#pragma once

#include <alisio/sparse/layout.h>

namespace alisio {

/// A layout whose ghost exchange is done by deal.II's partitioner. `ghosts` may be in any order and hold
/// repeats. Collective.
std::shared_ptr<const Layout> make_layout(const Communicator& communicator, Index n_owned,
                                          std::vector<GlobalIndex> ghosts);

/// How many messages this process has sent to update ghosts, and how many numbers they carried.
struct GhostTraffic {
  std::int64_t messages = 0, values = 0;
};
GhostTraffic ghost_traffic();

} // namespace alisio
