#include <alisio/sparse/distributed_matrix.h>

#include <gtest/gtest.h>

namespace alisio {
namespace {
SparseMatrix example() {
  return SparseMatrix::from_entries(3, 3,
                                    {{2, 2, 6}, {0, 1, 2}, {0, 0, 1}, {1, 1, 5}, {0, 0, 3}, {2, 1, -1}});
}

TEST(SparseMatrix, SortsAndAddsEntries) {
  const SparseMatrix a = example();
  EXPECT_EQ(a.columns, (std::vector<Index>{0, 1, 1, 1, 2}));
  EXPECT_EQ(a.diagonal(), (Vector{4, 5, 6}));
  EXPECT_THROW(SparseMatrix::from_entries(1, 1, {{0, 1, 1}}), std::out_of_range);
}

TEST(SparseMatrix, TransposesAndPermutes) {
  const SparseMatrix a = example(), transposed = a.transposed();
  const std::vector<Index> order = {2, 0, 1};
  const SparseMatrix permuted = a.submatrix(order);
  for (Index i = 0; i < 3; ++i)
    for (Index j = 0; j < 3; ++j) {
      EXPECT_EQ(transposed(i, j), a(j, i));
      EXPECT_EQ(permuted(i, j), a(order[i], order[j]));
    }
}

TEST(SparseMatrix, FixedValuesLeaveTheSolutionUnchanged) {
  DistributedMatrix a = DistributedMatrix::serial(example());
  Vector x = {1, 2, 3}, b, r;
  a.multiply(x, b);
  a.fix_values({false, true, false}, {0, 2, 0}, b);
  EXPECT_EQ(a.rows.n_entries(), 3U);
  EXPECT_EQ(a.residual(b, x, r), 0);
}
} // namespace
} // namespace alisio
