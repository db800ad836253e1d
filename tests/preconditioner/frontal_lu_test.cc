#include <alisio/preconditioner/frontal_lu.h>
#include <alisio/sparse/ordering.h>
#include <alisio/sparse/sloan_ordering.h>

#include "support/errors.h"

#include <algorithm>
#include <random>

namespace alisio {
namespace {
/// Random elements on a square grid. Each has `per_node` unknowns on each corner and one of its own. The last
/// unknown of each corner is a constraint: it has no diagonal entry and is multiplied by `constraint_scale`.
ElementMatrices grid_elements(Index side, Index per_node, double constraint_scale = 1, unsigned seed = 1) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> entry(-1, 1);
  const Index n_shared = (side + 1) * (side + 1) * per_node;
  const auto is_constraint = [&](Index i) { return i < n_shared && i % per_node == per_node - 1; };
  ElementMatrices matrices{n_shared + side * side, {}};
  for (Index cell = 0; cell < side * side; ++cell) {
    ElementMatrix element{{n_shared + cell}, {}};
    for (const Index corner : {0, 1, side + 1, side + 2})
      for (Index k = 0; k < per_node; ++k)
        element.unknowns.push_back((cell + cell / side + corner) * per_node + k);
    for (const Index i : element.unknowns)
      for (const Index j : element.unknowns) {
        const double value = entry(random) + (i == j ? 3 : 0);
        element.values.push_back(!is_constraint(i) ? value : is_constraint(j) ? 0 : constraint_scale * value);
      }
    matrices.elements.push_back(element);
  }
  return matrices;
}

FrontalLu factorise(const ElementMatrices& matrices, const FrontalSettings& settings = {}) {
  return {matrices, sloan_element_order(matrices), settings};
}

/// The largest error in a known solution.
double solution_error(const SparseMatrix& matrix, const FrontalLu& factor) {
  Vector x(matrix.n_rows()), b, found(x.size());
  for (Index i = 0; i < count(x); ++i)
    x[i] = std::sin(i);
  matrix.multiply(x, b);
  factor.apply(b, found);
  double error = 0;
  for (Index i = 0; i < count(x); ++i)
    error = std::isnan(found[i]) ? HUGE_VAL : std::max(error, std::abs(found[i] - x[i]));
  return error;
}

TEST(FrontalLu, SolvesToRoundingFromElementsAndFromRows) {
  for (const auto norm : {Equilibration::none, Equilibration::infinity_norm, Equilibration::two_norm})
    for (const double threshold : {0.1, 1.0}) {
      const ElementMatrices matrices = grid_elements(12, 3);
      const SparseMatrix matrix = matrices.assembled(matrices.n_unknowns);
      const FrontalLu from_elements = factorise(matrices, {norm, threshold});
      EXPECT_LT(solution_error(matrix, from_elements), 1e-10);
      EXPECT_LT(solution_error(matrix, {matrices, dissect(matrices), {norm, threshold}}), 1e-10);
      EXPECT_LT(from_elements.indicators().forward_error, 1e-10);
      EXPECT_LT(solution_error(matrix, {matrix, sloan_ordering(matrix), {norm, threshold}}), 1e-10);
    }
}

TEST(FrontalLu, SolvesShuffledMatricesWithoutDiagonals) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> entry(-1, 1);
  for (Index n = 1; n < 200; n += 1 + n / 8) {
    std::vector<Index> shuffled = natural_ordering(n);
    std::shuffle(shuffled.begin(), shuffled.end(), random);
    std::vector<MatrixEntry> entries;
    for (Index i = 0; i < n; ++i) {
      const double scale = std::pow(10, 8 * entry(random));
      entries.push_back({i, shuffled[i], 4 * scale});
      for (int k = 0; k < 3; ++k)
        entries.push_back({i, static_cast<Index>(random() % n), scale * entry(random)});
    }
    const SparseMatrix matrix = SparseMatrix::from_entries(n, n, entries);
    EXPECT_LT(solution_error(matrix, {matrix, sloan_ordering(matrix), {}}), 1e-12) << n;
  }
}

TEST(FrontalLu, ReportsTheIndicatorsOfASmallMatrix) {
  // The pivots are 4 and 1 − 2 × 8/4, and U's first row is (4, 8).
  const SparseMatrix matrix = SparseMatrix::from_entries(2, 2, {{0, 0, 4}, {0, 1, 8}, {1, 0, 2}, {1, 1, 1}});
  const FrontalIndicators found = FrontalLu(matrix, {0, 1}, {Equilibration::none}).indicators();
  EXPECT_EQ(found.entries, 4U);
  EXPECT_EQ(found.mean_front, 1.5);
  EXPECT_EQ(found.operations, 3);
  EXPECT_DOUBLE_EQ(found.inverse_smallest_pivot, 1.0 / 3);
  EXPECT_EQ(found.largest_in_upper, 8);
}

TEST(FrontalLu, CondensesTheUnknownsOfOneElement) {
  EXPECT_GE(factorise(grid_elements(6, 3)).indicators().condensed_pivots, 6 * 6);
}

TEST(FrontalLu, NestedCondensationTakesLessWorkThanASweep) {
  const ElementMatrices matrices = grid_elements(50, 3);
  const FrontalIndicators nested = FrontalLu(matrices, dissect(matrices), {}).indicators();
  EXPECT_LT(nested.forward_error, 1e-9);
  EXPECT_LT(nested.operations, factorise(matrices).indicators().operations / 2);
}

TEST(FrontalLu, DroppingTradesEntriesForAccuracy) {
  const ElementMatrices matrices = grid_elements(12, 3);
  FrontalIndicators last = factorise(matrices).indicators();
  for (const double tolerance : {1e-5, 1e-3, 1e-1}) {
    const FrontalIndicators next =
        factorise(matrices, {Equilibration::infinity_norm, 0.1, {tolerance}}).indicators();
    EXPECT_LT(next.entries, last.entries);
    EXPECT_LE(next.bytes, last.bytes);
    EXPECT_GT(next.forward_error, last.forward_error);
    EXPECT_LT(next.forward_error, 1e3 * tolerance);
    last = next;
  }
  const std::size_t n = matrices.n_unknowns;
  const std::size_t limited = factorise(matrices, {Equilibration::infinity_norm, 0.1, {0, 5}}).n_entries();
  EXPECT_LE(limited, 11 * n);
  EXPECT_GT(limited, 10 * n);
}

TEST(FrontalLu, EquilibrationKeepsTheFrontOfBadlyScaledRowsSmall) {
  const ElementMatrices matrices = grid_elements(20, 3, 1e-6);
  EXPECT_GT(factorise(matrices, {Equilibration::none}).indicators().mean_front,
            2 * factorise(matrices).indicators().mean_front);
}

TEST(FrontalLu, StopsAtTheMemoryLimit) {
  const ElementMatrices matrices = grid_elements(20, 3, 1e-6);
  EXPECT_ERROR(factorise(matrices, {Equilibration::infinity_norm, 0.1, {}, 1e4}), Error, "after 0 of");
  EXPECT_ERROR(factorise(matrices, {Equilibration::none, 0.1, {}, 1e6}), Error,
               "Equilibration = infinity norm");
}

TEST(FrontalLu, NamesSingularMatrices) {
  const std::vector<std::vector<MatrixEntry>> cases = {
      {{0, 0, 1}, {0, 1, 2}}, {{0, 0, 1}, {1, 0, 2}}, {{0, 0, 0.1}, {0, 1, 0.3}, {1, 0, 0.7}, {1, 1, 2.1}}};
  for (const auto& entries : cases) {
    const SparseMatrix matrix = SparseMatrix::from_entries(2, 2, entries);
    EXPECT_ERROR(FrontalLu(matrix, {0, 1}, {}), SingularMatrix, "1 of its 2 rows is");
    FrontalSettings of_block;
    of_block.supplies_missing_pivots = true;
    EXPECT_LT(solution_error(matrix, {matrix, {0, 1}, of_block}), 10);
  }
}

TEST(Equilibration, GivesColumnsTheNormOne) {
  const ElementMatrices matrices = grid_elements(3, 2, 1e7);
  const SparseMatrix columns = matrices.assembled(matrices.n_unknowns).transposed();
  for (const auto norm : {Equilibration::infinity_norm, Equilibration::two_norm}) {
    const Scaling scaling = equilibrate(matrices, norm);
    for (Index j = 0; j < columns.n_rows(); ++j) {
      double size = 0;
      for (std::size_t k = columns.begin(j); k < columns.end(j); ++k) {
        const double entry = scaling.rows[columns.columns[k]] * columns.values[k] * scaling.columns[j];
        size = norm == Equilibration::two_norm ? std::hypot(size, entry) : std::max(size, std::abs(entry));
      }
      EXPECT_NEAR(size, 1, 1e-14);
    }
  }
}

TEST(SloanOrdering, FindsTheNarrowWayThroughShuffledStrips) {
  constexpr Index width = 5, length = 60, n = 2 * width * length + 1; // two strips and a lone vertex
  std::vector<Index> label = natural_ordering(n);
  std::shuffle(label.begin(), label.end(), std::mt19937(3));
  std::vector<MatrixEntry> entries;
  for (Index i = 0; i + 1 < n; ++i) {
    if (i % width > 0)
      entries.push_back({label[i], label[i - 1], 1});
    if (i / width % length > 0)
      entries.push_back({label[i], label[i - width], 1});
  }
  const SparseMatrix matrix = SparseMatrix::from_entries(n, n, entries);
  std::vector<Index> order = sloan_ordering(matrix);
  EXPECT_LE(rms_wavefront(matrix, order), width + 1);
  std::sort(order.begin(), order.end());
  EXPECT_EQ(order, natural_ordering(n));
}
} // namespace
} // namespace alisio
