#include <alisio/base/error.h>
#include <alisio/base/threads.h>

#include <gtest/gtest.h>

namespace alisio {
namespace {
class Threads : public testing::Test {
  void SetUp() override { set_thread_count(3); }
  void TearDown() override { set_thread_count(1); }
};

TEST_F(Threads, VisitEveryIndexOnce) {
  for (Index n = 0; n < 300; ++n) {
    std::vector<int> visits(n, 0);
    parallel_for(n, 1 + n % 7, [&](Index begin, Index end) {
      parallel_for(end - begin, 1, [&](Index offset, Index) { ++visits[begin + offset]; });
    });
    EXPECT_EQ(visits, std::vector<int>(n, 1));
  }
}

TEST_F(Threads, PassOnAnException) {
  const auto fail = [](Index begin, Index) {
    if (begin == 90)
      throw NumericalError("breakdown");
  };
  EXPECT_THROW(parallel_for(100, 1, fail), NumericalError);
}
} // namespace
} // namespace alisio
