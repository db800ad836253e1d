#include <alisio/march/approximate_inverses.h>
#include <alisio/solver/scatter.h>

#include "support/matrices.h"

#include <gmock/gmock.h>

namespace alisio {
namespace {
/// The products of the thin inverse and of Gᵀ G with a vector, on the first rank.
std::array<Vector, 2> products(const Communicator& ranks, const SparseMatrix& whole, const Vector& r) {
  const DistributedMatrix matrix = scatter_matrix(ranks, whole);
  const ApproximateInverses inverses(matrix);
  const auto times = [&](const SparseMatrix& rows, Vector x) {
    Vector y = matrix.layout->zeros();
    DistributedMatrix{rows, matrix.layout}.multiply(x, y);
    return y;
  };
  const Vector local = scatter_vector(*matrix.layout, r);
  return {gather_vector(*matrix.layout, times(inverses.thin, local)),
          gather_vector(*matrix.layout, times(inverses.factor_transposed, times(inverses.factor, local)))};
}

TEST(ApproximateInverses, HardlyNoticeTheCutsBetweenRanks) {
  // Unequal couplings leave no ties for the ranks' numberings to break differently.
  SparseMatrix matrix = test::grid_matrix(5, 5, 12);
  for (Index i = 0; i < matrix.n_rows(); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      if (const Index j = matrix.columns[k]; j != i)
        matrix.values[k] *= 0.9 + 0.1 * std::sin(1.0 * i * j + i + j);
  const Vector r = test::random_vector(matrix.n_rows(), 1), s = test::random_vector(matrix.n_rows(), 2);
  const Communicator world = Communicator::world();
  const auto [thin, fsai] = products(world, matrix, r);
  const Vector fsai_of_s = products(world, matrix, s)[1];
  if (!world.is_root())
    return;

  const auto [serial_thin, serial_fsai] = products({}, matrix, r);
  EXPECT_THAT(thin, testing::Pointwise(testing::DoubleNear(1e-14), serial_thin));
  EXPECT_LT(test::relative_residual(matrix, r, fsai), 1.2 * test::relative_residual(matrix, r, serial_fsai));
  const Layout layout(matrix.n_rows());
  EXPECT_NEAR(layout.dot(s, fsai), layout.dot(r, fsai_of_s), 1e-12);
}
} // namespace
} // namespace alisio
