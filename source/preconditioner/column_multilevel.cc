#include <alisio/preconditioner/column_multilevel.h>

#include <alisio/sparse/matrix_product.h>
#include <alisio/sparse/ordering.h>

#include <algorithm>

namespace alisio {
namespace {

/// Each free column's aggregate: a column with its neighbours, and the leftovers next to them. -1 if fixed.
std::vector<Index> aggregate(const SparseMatrix& neighbours, const std::vector<bool>& fixed) {
  std::vector<Index> aggregates(neighbours.n_rows(), -1);
  const auto taken_neighbour = [&](const std::vector<Index>& taken, Index column) {
    for (std::size_t k = neighbours.begin(column); k < neighbours.end(column); ++k)
      if (taken[neighbours.columns[k]] >= 0)
        return taken[neighbours.columns[k]];
    return -1;
  };
  Index n_aggregates = 0;
  for (Index column = 0; column < neighbours.n_rows(); ++column)
    if (!fixed[column] && taken_neighbour(aggregates, column) < 0) {
      for (std::size_t k = neighbours.begin(column); k < neighbours.end(column); ++k)
        if (!fixed[neighbours.columns[k]])
          aggregates[neighbours.columns[k]] = n_aggregates;
      ++n_aggregates;
    }
  const std::vector<Index> cores = aggregates;
  for (Index column = 0; column < neighbours.n_rows(); ++column)
    if (!fixed[column] && cores[column] < 0)
      aggregates[column] = taken_neighbour(cores, column);
  return aggregates;
}

/// From aggregates to columns: each takes the mean over itself and its neighbours.
SparseMatrix ground_prolongation(const SparseMatrix& neighbours, const std::vector<bool>& fixed,
                                 const std::vector<Index>& aggregates) {
  std::vector<MatrixEntry> entries;
  for (Index column = 0; column < neighbours.n_rows(); ++column)
    for (std::size_t k = neighbours.begin(column); k < neighbours.end(column) && !fixed[column]; ++k)
      if (const Index to = aggregates[neighbours.columns[k]]; to >= 0)
        entries.push_back(
            {column, to, 1 / static_cast<double>(neighbours.end(column) - neighbours.begin(column))});
  return SparseMatrix::from_entries(neighbours.n_rows(),
                                    *std::max_element(aggregates.begin(), aggregates.end()) + 1, entries);
}

SparseMatrix neighbours_of_aggregates(const SparseMatrix& neighbours, const std::vector<Index>& aggregates,
                                      Index n) {
  std::vector<MatrixEntry> entries;
  for (Index column = 0; column < neighbours.n_rows(); ++column)
    for (std::size_t k = neighbours.begin(column); k < neighbours.end(column); ++k)
      if (aggregates[column] >= 0 && aggregates[neighbours.columns[k]] >= 0)
        entries.push_back({aggregates[column], aggregates[neighbours.columns[k]], 1});
  return SparseMatrix::from_entries(n, n, entries);
}

/// The same map on every level, with a row for each of the first n vertices.
SparseMatrix on_all_levels(const SparseMatrix& ground, const std::vector<Index>& vertices, Index n,
                           Index n_levels) {
  SparseMatrix result;
  result.n_columns = ground.n_columns * n_levels;
  for (Index i = 0; i < n; ++i) {
    const Index column = vertices[i] / n_levels;
    for (std::size_t k = ground.begin(column); k < ground.end(column); ++k)
      result.append(ground.columns[k] * n_levels + vertices[i] % n_levels, ground.values[k]);
    result.finish_row();
  }
  return result;
}

SparseMatrix sum_over_ranks(const Communicator& communicator, const SparseMatrix& part) {
  std::vector<MatrixEntry> entries;
  for (Index i = 0; i < part.n_rows(); ++i)
    for (std::size_t k = part.begin(i); k < part.end(i); ++k)
      entries.push_back({i, part.columns[k], part.values[k]});
  return SparseMatrix::from_entries(part.n_rows(), part.n_columns,
                                    communicator.all_gather(std::move(entries)));
}

} // namespace

std::vector<Index> Columns::order(Index n_owned) const {
  std::vector<Index> unknowns = natural_ordering(n_owned);
  std::sort(unknowns.begin(), unknowns.end(), [&](Index a, Index b) { return vertices[a] < vertices[b]; });
  return unknowns;
}

ColumnHierarchy::ColumnHierarchy(const DistributedMatrix& m, const DistributedMatrix& n,
                                 const Columns& columns)
    : communicator_(m.layout->communicator()) {
  for (Columns fine = columns; count(fine.fixed) > 1;) {
    const std::vector<Index> aggregates = aggregate(fine.neighbours, fine.fixed);
    const SparseMatrix ground = ground_prolongation(fine.neighbours, fine.fixed, aggregates);
    if (ground.n_columns == 0 || ground.n_columns == count(fine.fixed))
      break;
    const bool first = levels_.empty();
    const SparseMatrix &fine_m = first ? m.rows : levels_.back().m,
                       &fine_n = first ? n.rows : levels_.back().n;
    const SparseMatrix with_ghosts =
        on_all_levels(ground, fine.vertices, count(fine.vertices), fine.n_levels);
    SparseMatrix prolongation = on_all_levels(ground, fine.vertices, fine_m.n_rows(), fine.n_levels);
    const SparseMatrix restriction = prolongation.transposed();
    const auto coarsen = [&](const SparseMatrix& matrix) {
      return sum_over_ranks(first ? communicator_ : Communicator(),
                            product(restriction, product(matrix, with_ghosts)));
    };
    levels_.push_back({std::move(prolongation), coarsen(fine_m), coarsen(fine_n)});
    fine = {fine.n_levels, natural_ordering(ground.n_columns * fine.n_levels),
            neighbours_of_aggregates(fine.neighbours, aggregates, ground.n_columns),
            std::vector<bool>(ground.n_columns)};
  }
}

class ColumnHierarchy::Sum : public Preconditioner {
public:
  Sum(const ColumnHierarchy& hierarchy, std::unique_ptr<Preconditioner> finest, double epsilon)
      : hierarchy_(hierarchy), finest_(std::move(finest)) {
    for (const Level& level : hierarchy.levels_) {
      SparseMatrix matrix = level.m;
      matrix.add(epsilon, level.n);
      coarse_.push_back({no_fill_cholesky(matrix), Vector(matrix.n_rows()), Vector(matrix.n_rows())});
    }
  }

  void apply(const Vector& r, Vector& z) const override {
    finest_->apply(r, z);
    add_level(0, r, z);
  }

  std::size_t n_entries() const override {
    std::size_t n = finest_->n_entries();
    for (const Coarse& coarse : coarse_)
      n += coarse.factor.n_entries();
    return n;
  }

private:
  void add_level(std::size_t level, const Vector& r, Vector& z) const {
    if (level == coarse_.size())
      return;
    const SparseMatrix& p = hierarchy_.levels_[level].prolongation;
    Coarse& coarse = coarse_[level];
    std::fill(coarse.r.begin(), coarse.r.end(), 0);
    for (Index i = 0; i < p.n_rows(); ++i)
      for (std::size_t k = p.begin(i); k < p.end(i); ++k)
        coarse.r[p.columns[k]] += p.values[k] * r[i];
    if (level == 0)
      hierarchy_.communicator_.sum(coarse.r.data(), coarse.r.size());
    coarse.factor.apply(coarse.r, coarse.z);
    add_level(level + 1, coarse.r, coarse.z);
    for (Index i = 0; i < p.n_rows(); ++i)
      z[i] += p.row_times(i, coarse.z.data());
  }

  struct Coarse {
    CholeskyFactor factor;
    Vector r, z;
  };
  const ColumnHierarchy& hierarchy_;
  std::unique_ptr<Preconditioner> finest_;
  mutable std::vector<Coarse> coarse_;
};

std::unique_ptr<Preconditioner> ColumnHierarchy::preconditioner(std::unique_ptr<Preconditioner> finest,
                                                                double epsilon) const {
  return std::make_unique<Sum>(*this, std::move(finest), epsilon);
}

} // namespace alisio
