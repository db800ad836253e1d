#include <alisio/sparse/ordering.h>

#include <alisio/base/error.h>
#include <alisio/sparse/sloan_ordering.h>

#include <algorithm>
#include <numeric>

namespace alisio {
namespace {
/// Breadth-first searches over the rows that are not yet numbered.
class LevelSearch {
public:
  explicit LevelSearch(const SparseMatrix& matrix)
      : matrix_(matrix), taken_(std::max(matrix.n_rows(), matrix.n_columns), true) {
    std::fill_n(taken_.begin(), matrix.n_rows(), false);
  }

  bool is_taken(Index row) const { return taken_[row]; }

  struct Levels {
    std::vector<Index> rows;
    int depth = 0;
    /// The row with the fewest neighbours in the last level.
    Index far_end = 0;
  };

  /// Takes the rows that can be reached from the root, in Cuthill and McKee's order.
  Levels take_from(Index root) {
    const auto by_degree = [&](Index i, Index j) {
      return std::pair(degree(i), i) < std::pair(degree(j), j);
    };
    Levels levels{{root}};
    std::vector<Index>& rows = levels.rows;
    taken_[root] = true;
    for (Index first = 0, last = 1; first < last; first = last, last = count(rows), ++levels.depth) {
      levels.far_end = *std::min_element(rows.begin() + first, rows.end(), by_degree);
      for (Index next = first; next < last; ++next) {
        const Index known = count(rows);
        for (std::size_t k = matrix_.begin(rows[next]), end = matrix_.end(rows[next]); k < end; ++k)
          if (const Index j = matrix_.columns[k]; !taken_[j]) {
            taken_[j] = true;
            rows.push_back(j);
          }
        std::sort(rows.begin() + known, rows.end(), by_degree);
      }
    }
    return levels;
  }

  void set_taken(const Levels& levels, bool taken) {
    for (const Index row : levels.rows)
      taken_[row] = taken;
  }

private:
  std::size_t degree(Index i) const { return matrix_.end(i) - matrix_.begin(i); }

  const SparseMatrix& matrix_;
  std::vector<char> taken_;
};

/// Each part ends in its block of highest number, if the rows have block numbers.
std::vector<Index> reversed_levels(const SparseMatrix& matrix, const std::vector<int>& block_of_row) {
  LevelSearch search(matrix);
  std::vector<Index> order;
  order.reserve(matrix.n_rows());
  for (Index start = 0; start < matrix.n_rows(); ++start) {
    if (search.is_taken(start))
      continue;
    // George and Liu's search for a pseudo-peripheral root: move to the far end while the levels get more.
    LevelSearch::Levels best = search.take_from(start);
    for (bool deeper = best.depth > 1; deeper;) {
      search.set_taken(best, false);
      LevelSearch::Levels other = search.take_from(best.far_end);
      search.set_taken(other, false);
      const bool covers = other.rows.size() == best.rows.size(); // not so in an unsymmetric pattern
      const bool later = !block_of_row.empty() && block_of_row[other.rows[0]] > block_of_row[best.rows[0]];
      deeper = covers && other.depth > best.depth;
      if (deeper || (covers && later))
        best = std::move(other);
      search.set_taken(best, true);
    }
    order.insert(order.end(), best.rows.rbegin(), best.rows.rend());
  }
  return order;
}
} // namespace

std::vector<Index> natural_ordering(Index n_rows) {
  std::vector<Index> order(n_rows);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::vector<Index> reverse_cuthill_mckee(const SparseMatrix& matrix) {
  return reversed_levels(matrix, {});
}

std::vector<Index> block_interface_ordering(const SparseMatrix& matrix,
                                            const std::vector<int>& block_of_row) {
  std::vector<Index> order = reversed_levels(matrix, block_of_row);
  if (block_of_row.empty())
    return order;
  const Index n = matrix.n_rows();
  std::vector<std::pair<int, bool>> part(n);
  for (Index i = 0; i < n; ++i) {
    const auto is_later = [&](Index j) { return j < n && block_of_row[j] > block_of_row[i]; };
    const auto columns = matrix.columns.begin();
    part[i] = {block_of_row[i], std::any_of(columns + matrix.begin(i), columns + matrix.end(i), is_later)};
  }
  std::stable_sort(order.begin(), order.end(), [&](Index i, Index j) { return part[i] < part[j]; });
  return order;
}

std::vector<Index> order_rows(const SparseMatrix& matrix, Ordering ordering,
                              const std::vector<int>& block_of_row) {
  switch (ordering) {
  case Ordering::natural:
    return natural_ordering(matrix.n_rows());
  case Ordering::block_interface:
    return block_interface_ordering(matrix, block_of_row);
  case Ordering::sloan:
    return sloan_ordering(matrix);
  case Ordering::lexicographic:
    throw InputError(
        "Only the multigrid preconditioners take 'Solver/Ordering = lexicographic'. Use 'automatic'.");
  default:
    return reverse_cuthill_mckee(matrix);
  }
}

Index bandwidth(const SparseMatrix& matrix) {
  Index width = 0;
  for (Index i = 0; i < matrix.n_rows(); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i) && matrix.columns[k] < matrix.n_rows(); ++k)
      width = std::max(width, std::abs(matrix.columns[k] - i));
  return width;
}

} // namespace alisio
