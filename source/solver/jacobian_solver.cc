#include <alisio/solver/jacobian_solver.h>

#include <alisio/base/stopwatch.h>
#include <alisio/solver/frontal_preconditioner.h>

#include <algorithm>

namespace alisio {
namespace {
/// A factorisation is bound by arithmetic and an iteration by memory: the operations that the first makes in
/// the time that the second takes to read a byte. A fixed figure keeps runs repeatable.
constexpr double operations_per_byte = 5;
/// What storing the factors costs, in iterations.
constexpr double storing_work = 8;
constexpr int default_max_iterations = 1000;

/// A preconditioner of J, for the system W J with weights W.
class Weighted : public Preconditioner {
public:
  Weighted(const Preconditioner& inner, const Vector& weights) : inner_(inner), weights_(weights) {}

  void apply(const Vector& r, Vector& z) const override {
    Vector plain(weights_.size());
    std::transform(weights_.begin(), weights_.end(), r.begin(), plain.begin(),
                   [](double weight, double entry) { return entry / weight; });
    inner_.apply(plain, z);
  }
  std::size_t n_entries() const override { return inner_.n_entries(); }

private:
  const Preconditioner& inner_;
  const Vector& weights_;
};

bool uses_front(const SolverSettings& settings) {
  return (settings.method == Method::automatic || settings.method == Method::gmres) &&
         (settings.preconditioner == "automatic" || settings.preconditioner == frontal_ilu);
}

ElementPlan plan_for(const ElementMatrices& matrices, Ordering ordering) {
  switch (ordering) {
  case Ordering::automatic:
    return dissect(matrices);
  case Ordering::sloan:
    return sloan_element_order(matrices);
  case Ordering::natural:
    return natural_ordering(count(matrices.elements));
  default:
    throw InputError("'Solver/Ordering = {}' orders rows, and 'frontal ilu' takes this model's elements. "
                     "Choose automatic, sloan or natural.",
                     name_of(ordering));
  }
}
} // namespace

SolverSettings jacobian_solver_defaults() {
  SolverSettings settings;
  settings.tolerance = 1e-9;
  // Strong buoyancy makes a tenth delay many pivots, and GMRES makes up for the accuracy that a hundredth
  // loses.
  settings.own<FrontalSettings>().pivot_threshold = 0.01;
  return settings;
}

JacobianSolver::JacobianSolver(const NonlinearSystem& system, SolverSettings settings)
    : system_(system), settings_(std::move(settings)), gmres_(settings_.restart) {}

void JacobianSolver::linearise(const Vector& x, double lambda) {
  const Layout& layout = *system_.layout();
  SparseMatrix& rows = jacobian_.rows;
  if (jacobian_.layout && lambda == lambda_ && !layout.communicator().any(x != x_))
    return;
  x_ = x;
  lambda_ = lambda;
  other_solver_.reset();
  layout.communicator().agree_on_errors([&] {
    system_.linearise(x, lambda, elements_);
    if (jacobian_.layout) {
      elements_.assemble_into(rows);
      return;
    }
    jacobian_ = {elements_.assembled(layout.n_owned()), system_.layout()};
    weights_ = equilibrate(rows, Equilibration::infinity_norm).rows;
  });
  for (Index i = 0; i < rows.n_rows(); ++i)
    for (std::size_t k = rows.begin(i); k < rows.end(i); ++k)
      rows.values[k] *= weights_[i];
  report_.matrix_entries = layout.communicator().total(static_cast<GlobalIndex>(rows.n_entries()));
  use_.jacobian_changed = true;
}

void JacobianSolver::discard_factors() {
  factors_.reset();
}

Vector JacobianSolver::weighted_residual(const Vector& x, double lambda) const {
  Vector residual;
  system_.layout()->communicator().agree_on_errors([&] { residual = system_.residual(x, lambda); });
  for (Index i = 0; i < count(weights_); ++i)
    residual[i] *= weights_[i];
  return residual;
}

Convergence JacobianSolver::solve(const Vector& residual, Vector& step, double tolerance) {
  step = system_.layout()->zeros();
  Convergence result = uses_front(settings_) ? solve_with_front(residual, step, tolerance)
                                             : solve_otherwise(residual, step, tolerance);
  system_.layout()->update_ghosts(step);
  ++report_.solves;
  return result;
}

/// The mean work per solve is least if the factors are renewed when the next solve would cost more than that
/// mean.
Convergence JacobianSolver::solve_with_front(const Vector& residual, Vector& step, double tolerance) {
  const int max_iterations = settings_.max_iterations.value_or(default_max_iterations);
  if (!factors_ ||
      (use_.jacobian_changed && use_.iterations_per_digit * -std::log10(tolerance) * use_.solves > use_.work))
    factorise();
  if (use_.jacobian_changed) {
    const double worthwhile = use_.factor_work + 2 * use_.first_iterations;
    Convergence result =
        iterate(residual, step, tolerance, static_cast<int>(std::min<double>(worthwhile, max_iterations)));
    if (result.succeeded())
      return result;
    step = system_.layout()->zeros();
    factorise();
  }
  return iterate(residual, step, tolerance, max_iterations);
}

Convergence JacobianSolver::solve_otherwise(const Vector& residual, Vector& step, double tolerance) {
  if (!other_solver_) {
    const TimedScope timed(report_.setup_seconds);
    other_solver_.emplace(jacobian_, settings_);
    ++n_factorisations_;
  }
  const TimedScope timed(report_.solve_seconds);
  Convergence result = other_solver_->try_to_solve(residual, step, {{}, tolerance});
  const SolverReport& other = other_solver_->report();
  report_.method = other.method;
  report_.preconditioner = other.preconditioner;
  report_.ordering = other.ordering;
  report_.factor_entries = other.factor_entries;
  report_.iterations += result.iterations;
  return result;
}

void JacobianSolver::factorise() {
  const TimedScope timed(report_.setup_seconds);
  if (n_factorisations_++ == 0) {
    system_.layout()->communicator().agree_on_errors(
        [&] { plan_ = plan_for(elements_, settings_.ordering); });
    report_.method = name_of(Method::gmres);
    report_.preconditioner = frontal_ilu;
    report_.ordering =
        settings_.ordering == Ordering::automatic ? "nested dissection" : name_of(settings_.ordering);
  }
  factors_.reset();
  factors_ = std::make_unique<FrontalBlocks>(elements_, plan_, system_.layout(), frontal_settings(settings_));
  indicators_ = factors_->indicators();
  record(*indicators_, report_);

  const double bytes_per_iteration = indicators_->bytes + 12.0 * report_.matrix_entries + 1;
  use_ = {};
  use_.work = use_.factor_work =
      storing_work + indicators_->operations / (operations_per_byte * bytes_per_iteration);
}

Convergence JacobianSolver::iterate(const Vector& residual, Vector& step, double tolerance,
                                    int max_iterations) {
  const TimedScope timed(report_.solve_seconds);
  StoppingRule rule{tolerance};
  rule.max_iterations = max_iterations;
  Convergence result = gmres_.solve(jacobian_, Weighted(*factors_, weights_), residual, step, rule);
  if (use_.solves++ == 0)
    use_.first_iterations = result.iterations;
  use_.iterations_per_digit = result.iterations / std::max(1.0, -std::log10(result.relative_residual));
  use_.work += result.iterations;
  report_.iterations += result.iterations;
  return result;
}

} // namespace alisio
