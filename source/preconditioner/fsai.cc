#include <alisio/preconditioner/fsai.h>

#include <alisio/preconditioner/sparse_minimiser.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr Index rows_per_task = 512;
constexpr int shortlist_length = 6, additions_per_search = 3;

/// Row i of G is e_i + m, over the root of its energy (e_i + m)ᵀ A (e_i + m). m lies left of the diagonal.
class RowBuilder {
public:
  RowBuilder(const UnitDiagonalMatrix& scaled, const FsaiSettings& settings)
      : a_(scaled.matrix), scaling_(scaled.scaling), settings_(settings), gradient_(a_.n_rows()),
        minimiser_([&a = a_](Index i, Index j) { return a(i, j); }) {}

  void append_row(Index i, SparseMatrix& g) {
    minimiser_.clear();
    double energy = 1;
    for (bool grew = true; grew && has_room();) {
      search(i);
      grew = false;
      for (int k = 0; k < additions_per_search && has_room(); ++k) {
        const double gain = minimiser_.add_best(settings_.drop_tolerance * settings_.drop_tolerance * energy);
        grew |= gain > 0;
        energy -= gain;
        if (!(energy > 1e-14)) { // A is not positive definite, but G A Gᵀ should keep its size
          minimiser_.clear();
          return append(i, 1, g);
        }
      }
    }
    append(i, energy, g);
  }

private:
  bool has_room() const { return count(minimiser_.pattern()) + 1 < settings_.row_entries; }

  void search(Index i) {
    const Vector& m = minimiser_.solve();
    gradient_.clear();
    gradient_.add_row(a_, i, -1, i);
    for (Index k = 0; k < count(m); ++k)
      gradient_.add_row(a_, minimiser_.pattern()[k], -m[k], i);
    candidates_.clear();
    for (const Index j : gradient_)
      candidates_.push_back({j, gradient_[j], 1});
    minimiser_.shortlist(candidates_, shortlist_length);
  }

  void append(Index i, double energy, SparseMatrix& g) {
    const Vector& m = minimiser_.solve();
    row_.assign(1, {i, 1});
    for (Index k = 0; k < count(m); ++k)
      row_.emplace_back(minimiser_.pattern()[k], m[k]);
    std::sort(row_.begin(), row_.end());
    for (const auto& [j, value] : row_)
      g.append(j, value * scaling_[j] / std::sqrt(energy));
    g.finish_row();
  }

  const SparseMatrix& a_;
  const Vector& scaling_;
  const FsaiSettings& settings_;
  SparseAccumulator gradient_;
  SparseMinimiser minimiser_;
  std::vector<SparseMinimiser::Candidate> candidates_;
  std::vector<std::pair<Index, double>> row_;
};
} // namespace

SparseMatrix fsai_factor(const SparseMatrix& matrix, const FsaiSettings& settings) {
  const UnitDiagonalMatrix scaled(matrix);
  const Index n = matrix.n_rows();
  std::vector<SparseMatrix> pieces((n + rows_per_task - 1) / rows_per_task);
  share_tasks(count(pieces), [&](const auto& next) {
    RowBuilder builder(scaled, settings);
    for (Index task = next(); task >= 0; task = next())
      for (Index i = task * rows_per_task; i < std::min(n, (task + 1) * rows_per_task); ++i)
        builder.append_row(i, pieces[task]);
  });

  SparseMatrix g;
  g.n_columns = n;
  for (SparseMatrix& piece : pieces) {
    for (Index i = 0; i < piece.n_rows(); ++i)
      g.row_start.push_back(g.n_entries() + piece.end(i));
    g.columns.insert(g.columns.end(), piece.columns.begin(), piece.columns.end());
    g.values.insert(g.values.end(), piece.values.begin(), piece.values.end());
    piece = {};
  }
  return g;
}

} // namespace alisio
