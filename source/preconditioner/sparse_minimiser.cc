#include <alisio/preconditioner/sparse_minimiser.h>

#include <alisio/base/error.h>
#include <alisio/base/threads.h>

#include <algorithm>
#include <atomic>

namespace alisio {

UnitDiagonalMatrix::UnitDiagonalMatrix(const SparseMatrix& unscaled)
    : matrix(unscaled.square_block()), scaling(unscaled.diagonal()) {
  for (double& entry : scaling) {
    if (!(entry > 0) || !std::isfinite(entry))
      throw NumericalError(
          "An approximate inverse needs a positive definite matrix of finite numbers, but this "
          "one has the diagonal entry {}. Use 'Method = direct'.",
          entry);
    entry = 1 / std::sqrt(entry);
  }
  for (Index i = 0; i < matrix.n_rows(); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      matrix.values[k] *= scaling[i] * scaling[matrix.columns[k]];
}

void SparseAccumulator::add_row(const SparseMatrix& matrix, Index i, double factor, Index limit) {
  for (std::size_t k = matrix.begin(i), last = matrix.end(i); k < last && matrix.columns[k] < limit; ++k)
    add(matrix.columns[k], factor * matrix.values[k]);
}

double SparseAccumulator::squared_norm() const {
  double sum = 0;
  for (const Index i : *this)
    sum += values_[i] * values_[i];
  return sum;
}

void SparseAccumulator::clear() {
  for (const Index i : *this) {
    values_[i] = 0;
    is_listed_[i] = false;
  }
  size_ = 0;
}

void SparseMinimiser::clear() {
  pattern_.clear();
  factor_.clear();
  forward_.clear();
  n_listed_ = 0;
}

void SparseMinimiser::shortlist(std::vector<Candidate>& candidates, int length) {
  // The gradient vanishes on the pattern, so its indices come last unless there is nothing to gain.
  const auto last = candidates.begin() + std::min(length, count(candidates));
  std::nth_element(candidates.begin(), last, candidates.end(), [](const Candidate& a, const Candidate& b) {
    return a.gradient * a.gradient * b.diagonal > b.gradient * b.gradient * a.diagonal;
  });
  listed_.resize(std::max<std::size_t>(listed_.size(), last - candidates.begin()));
  n_listed_ = 0;
  for (auto candidate = candidates.begin(); candidate != last; ++candidate) {
    if (std::find(pattern_.begin(), pattern_.end(), candidate->index) != pattern_.end())
      continue;
    Listed& listed = listed_[n_listed_++];
    listed.candidate = *candidate;
    listed.d = candidate->diagonal;
    listed.row.clear();
    for (Index position = 0; position < count(pattern_); ++position)
      extend(listed, position);
  }
}

void SparseMinimiser::extend(Listed& listed, Index position) const {
  const double* row = factor_.data() + std::size_t(position) * (position + 1) / 2;
  double entry = n_(listed.candidate.index, pattern_[position]);
  for (Index k = 0; k < position; ++k)
    entry -= row[k] * listed.row[k];
  entry /= row[position];
  listed.row.push_back(entry);
  listed.d -= entry * entry;
}

double SparseMinimiser::add_best(double least) {
  Index best = -1;
  double gain = least;
  for (Index k = 0; k < n_listed_; ++k) {
    const auto& [candidate, d, row] = listed_[k];
    const bool is_independent = d > 1e-12 * candidate.diagonal;
    if (is_independent && candidate.gradient * candidate.gradient > gain * d) {
      gain = candidate.gradient * candidate.gradient / d;
      best = k;
    }
  }
  if (best < 0)
    return 0;

  std::swap(listed_[best], listed_[--n_listed_]);
  const Listed& chosen = listed_[n_listed_];
  pattern_.push_back(chosen.candidate.index);
  factor_.insert(factor_.end(), chosen.row.begin(), chosen.row.end());
  factor_.push_back(std::sqrt(chosen.d));
  forward_.push_back(chosen.candidate.gradient / factor_.back());
  for (Index k = 0; k < n_listed_; ++k) {
    extend(listed_[k], count(pattern_) - 1);
    listed_[k].candidate.gradient -= listed_[k].row.back() * forward_.back();
  }
  return gain;
}

const Vector& SparseMinimiser::solve() {
  solution_ = forward_;
  for (Index i = count(pattern_) - 1; i >= 0; --i) {
    const double* row = factor_.data() + std::size_t(i) * (i + 1) / 2;
    const double entry = solution_[i] /= row[i];
    for (Index k = 0; k < i; ++k)
      solution_[k] -= row[k] * entry;
  }
  return solution_;
}

void share_tasks(Index n, const std::function<void(const std::function<Index()>& next)>& work) {
  std::atomic<Index> taken{0};
  const std::function<Index()> next = [&] {
    const Index task = taken++;
    return task < n ? task : -1;
  };
  parallel_for(std::min(thread_count(), n), 1, [&](Index, Index) { work(next); });
}

} // namespace alisio
