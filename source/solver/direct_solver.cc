#include <alisio/krylov/convergence_monitor.h>
#include <alisio/solver/back_end.h>
#include <alisio/solver/complete_factors.h>
#include <alisio/sparse/matrix_traits.h>

#include <numeric>

namespace alisio {
namespace {
class DirectSolver : public BackEnd {
public:
  DirectSolver(const SolverSetup& setup, bool may_be_positive_definite)
      : matrix_(setup.matrix), ranks_(matrix_.layout->communicator()),
        counts_(ranks_.all_gather<int>({matrix_.layout->n_owned()})), offsets_(counts_.size()),
        residual_(matrix_.layout->n_owned()), correction_(residual_.size()) {
    std::exclusive_scan(counts_.begin(), counts_.end(), offsets_.begin(), 0);
    const SparseMatrix gathered = ranks_.size() > 1 ? gather_matrix(matrix_) : SparseMatrix();
    const SparseMatrix& whole = ranks_.size() > 1 ? gathered : matrix_.rows;
    whole_b_.resize(gathered.n_rows());
    whole_x_.resize(gathered.n_rows());
    bool needs_lu = false;
    ranks_.agree_on_errors([&] {
      if (whole.n_rows() == 0)
        return;
      if (may_be_positive_definite)
        factor_ = complete_cholesky(whole);
      needs_lu = !factor_;
      if (needs_lu)
        factor_ = complete_lu(whole);
    });
    setup.report.preconditioner = ranks_.any(needs_lu) ? "umfpack lu" : "cholmod cholesky";
    setup.report.factor_entries = ranks_.total(factor_ ? factor_->n_entries() : 0);
  }

  Convergence solve(const Vector& b, Vector& x, const StoppingRule& rule) override {
    ConvergenceMonitor monitor(matrix_, b, x, rule);
    substitute(b, x);
    while (!monitor.ends_at(matrix_.residual(b, x, residual_), x)) {
      substitute(residual_, correction_);
      for (Index i = 0; i < count(correction_); ++i)
        x[i] += correction_[i];
      monitor.count_iteration(0);
    }
    return monitor.result();
  }

private:
  void substitute(const Vector& b, Vector& x) {
    const bool gathers = ranks_.size() > 1;
    const int n = counts_[ranks_.rank()];
    if (gathers)
      MPI_Gatherv(b.data(), n, MPI_DOUBLE, whole_b_.data(), counts_.data(), offsets_.data(), MPI_DOUBLE, 0,
                  ranks_.handle());
    if (factor_)
      factor_->apply(gathers ? whole_b_ : b, gathers ? whole_x_ : x);
    if (gathers)
      MPI_Scatterv(whole_x_.data(), counts_.data(), offsets_.data(), MPI_DOUBLE, x.data(), n, MPI_DOUBLE, 0,
                   ranks_.handle());
  }

  const DistributedMatrix& matrix_;
  Communicator ranks_;
  std::vector<int> counts_, offsets_;
  std::unique_ptr<Preconditioner> factor_;
  Vector residual_, correction_, whole_b_, whole_x_;
};
} // namespace

std::unique_ptr<BackEnd> make_direct_solver(const SolverSetup& setup, bool may_be_positive_definite) {
  return std::make_unique<DirectSolver>(setup, may_be_positive_definite);
}

} // namespace alisio
