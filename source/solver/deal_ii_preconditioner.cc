#include <alisio/solver/deal_ii_preconditioner.h>

#include <alisio/base/error.h>
#include <alisio/base/stopwatch.h>
#include <alisio/solver/solver_choice.h>

namespace alisio {

void DealIIPreconditioner::build(SparseMatrix block, SolverSettings settings) {
  preconditioner_.reset();
  report_ = {};
  const TimedScope timed(report_.setup_seconds);
  block_ = std::make_unique<DistributedMatrix>(DistributedMatrix::serial(std::move(block)));
  report_.matrix_entries = block_->rows.n_entries();
  z_.assign(block_->rows.n_rows(), 0.0);
  settings.method = Method::automatic;
  settings = choose_krylov_solver(settings, examine(*block_)).settings;
  preconditioner_ = make_preconditioner({*block_, settings, {}, report_});
}

void DealIIPreconditioner::apply() const {
  if (!preconditioner_)
    throw Error("DealIIPreconditioner::vmult was called before initialize.");
  if (r_.size() != z_.size())
    throw Error(
        "DealIIPreconditioner::vmult was given a vector of {} owned entries for a matrix of {} owned rows.",
        r_.size(), z_.size());
  preconditioner_->apply(r_, z_);
}

} // namespace alisio
