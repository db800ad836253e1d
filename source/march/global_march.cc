#include <alisio/march/global_march.h>

namespace alisio {

GlobalMarch::GlobalMarch(StepSystem system, const MarchSettings& settings, SolverHints hints)
    : system_(std::move(system)), solver_(system_.matrix(), settings.solver, std::move(hints)),
      rhs_(system_.matrix().layout->zeros()), increment_(rhs_) {
  const Index n = system_.matrix().layout->n_owned();
  append_pieces({0, n}, pieces_);
  const bool has_no_use_for_guess =
      solver_.report().method == name_of(Method::direct) || settings.solver.method == Method::petsc;
  if (settings.first_guess == FirstGuess::automatic ? !has_no_use_for_guess
                                                    : settings.first_guess != FirstGuess::last_solution)
    predictor_.emplace(FirstGuess::extrapolation, increment_, n);
}

void GlobalMarch::advance(Vector& concentration, const StepData& data, std::int64_t /*steps_left*/) {
  const Layout& layout = *system_.matrix().layout;
  const NodeRange owned = {0, layout.n_owned()};
  system_.begin_step(concentration, data);

  // The norm costs a matrix product and changes slowly, so it is kept for some steps.
  constexpr int steps_per_norm = 16;
  const bool renews_norm = step_++ % steps_per_norm == 0 || reference_norm_ == 0;
  const double square = system_.right_hand_side(owned, concentration, rhs_, renews_norm);
  if (renews_norm)
    reference_norm_ = std::sqrt(layout.communicator().sum(square));
  require_finite(reference_norm_);

  if (predictor_)
    std::copy_n(predictor_->guess(), owned.end, increment_.begin());
  if (reference_norm_ > 0)
    solver_.solve(rhs_, increment_, {reference_norm_, {}, &concentration});
  else
    solver_.solve(rhs_, increment_);
  if (predictor_)
    predictor_->observe(owned, increment_.data());

  for (Index i = 0; i < owned.end; ++i)
    concentration[i] += increment_[i];
  data.fixed_values.assign_to(concentration);
}

} // namespace alisio
