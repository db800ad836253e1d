#include <alisio/base/error.h>
#include <alisio/solver/partitioned_layout.h>

#include "support/errors.h"

namespace alisio {
namespace {
TEST(Layout, GhostsFollowTheirOwners) {
  const Communicator world = Communicator::world();
  const bool last = world.rank() == world.size() - 1;
  const auto layout = make_layout(world, 2, std::vector<GlobalIndex>(last ? 0 : 2, 2 * world.rank() + 2));
  Vector values = layout->zeros();
  for (Index i = 0; i < layout->n_owned(); ++i)
    values[i] = layout->to_global(i);
  layout->update_ghosts(values);
  for (Index i = 0; i < layout->n_local(); ++i) {
    EXPECT_EQ(values[i], layout->to_global(i));
    EXPECT_EQ(layout->to_local(layout->to_global(i)), i);
  }

  Vector copies(layout->n_local(), 1.0);
  layout->sum_contributions(copies);
  EXPECT_EQ(copies[0], world.is_root() ? 1 : 2);
  EXPECT_EQ(copies.back(), last ? 1 : 2);
}

TEST(Layout, MayBeEmpty) {
  EXPECT_EQ(make_layout(Communicator::world(), 0, {})->n_global(), 0);
}

TEST(Communicator, AnErrorOnOneRankReachesAll) {
  const Communicator world = Communicator::world();
  const auto fail_on_last = [&] {
    if (world.rank() == world.size() - 1)
      throw InputError("no such {}", "group");
  };
  EXPECT_ERROR(world.agree_on_errors(fail_on_last), InputError, "no such group");
}
} // namespace
} // namespace alisio
