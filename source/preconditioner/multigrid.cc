#include <alisio/preconditioner/multigrid.h>

#include <algorithm>

namespace alisio {

Multigrid::Multigrid(const std::vector<Level>& levels, std::unique_ptr<Preconditioner> coarsest,
                     const SmootherSettings& smoother, const CycleSettings& cycle)
    : settings_(cycle), coarsest_(std::move(coarsest)), n_entries_(coarsest_->n_entries()) {
  for (const Level& level : levels) {
    Stage& stage = stages_.emplace_back(Stage{level.matrix.layout, {}, {}, level.matrix.layout->zeros()});
    if (const SparseMatrix* weights = level.prolongation) {
      stage.prolongation.reserve(weights->n_entries());
      for (Index i = 0; i < weights->n_rows(); ++i)
        for (std::size_t k = weights->begin(i); k < weights->end(i); ++k)
          stage.prolongation.push_back({i, weights->columns[k], float(weights->values[k])});
      n_entries_ += weights->n_entries() + level.matrix.rows.n_entries();
    }
    if (&level != &levels.back())
      n_entries_ += smoothers_.emplace_back(level.matrix, level.positions, smoother).n_factor_entries();
  }
  double visits = 1;
  for (std::size_t l = 1; l < smoothers_.size(); ++l) {
    stages_[l].is_revisited = 2 * visits * stages_[l].layout->n_global() <= stages_[0].layout->n_global();
    visits *= stages_[l].is_revisited ? 2 : 1;
  }
}

void Multigrid::apply(const Vector& r, Vector& z) const {
  cycle(0, r, settings_.shape, true);
  std::copy_n(stages_[0].x.begin(), stages_[0].layout->n_owned(), z.begin());
}

void Multigrid::cycle(std::size_t level, const Vector& b, Cycle shape, bool from_zero) const {
  Vector& x = stages_[level].x;
  if (level == smoothers_.size())
    return coarsest_->apply(b, x);
  const Smoother& smoother = smoothers_[level];
  const Stage& coarse = stages_[level + 1];

  smoother.smooth(b, x, settings_.pre_smoothing, from_zero);
  const Vector& residual = smoother.residual(b, x);
  coarse.b.assign(coarse.layout->n_local(), 0.0);
  for (const Weight& weight : coarse.prolongation)
    coarse.b[weight.coarse] += weight.value * residual[weight.fine];
  coarse.layout->sum_contributions(coarse.b);

  cycle(level + 1, coarse.b, shape, true);
  if (shape != Cycle::v && coarse.is_revisited)
    cycle(level + 1, coarse.b, shape == Cycle::w ? Cycle::w : Cycle::v, false);

  coarse.layout->update_ghosts(coarse.x);
  for (const Weight& weight : coarse.prolongation)
    x[weight.fine] += weight.value * coarse.x[weight.coarse];
  smoother.smooth(b, x, settings_.post_smoothing, false);
}

} // namespace alisio
