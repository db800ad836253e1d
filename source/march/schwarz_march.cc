#include <alisio/march/schwarz_march.h>

#include <alisio/base/error.h>
#include <alisio/base/stopwatch.h>
#include <alisio/march/renumbering.h>
#include <alisio/solver/linear_solver.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace alisio {
namespace {
SolverSettings subdomain_settings(const MarchSettings& march) {
  SolverSettings settings = march.solver;
  settings.method = march.direct_subdomains ? Method::direct : Method::cg;
  if (!march.direct_subdomains && settings.preconditioner == "automatic")
    settings.preconditioner = "ic drop tolerance";
  if (!march.direct_subdomains && settings.preconditioner == "ic drop tolerance" && !settings.drop_tolerance)
    settings.drop_tolerance = 1e-2; // the thesis's recommendation for subdomains
  return settings;
}

DistributedMatrix principal_submatrix(const DistributedMatrix& matrix, const std::vector<Index>& nodes) {
  const Renumbering selection(matrix.layout, nodes);
  return {selection.to_new(matrix.rows), selection.layout()};
}
} // namespace

struct SchwarzMarch::Subdomain {
  Subdomain(const DistributedMatrix& whole, std::vector<Index> its_nodes, const SolverSettings& settings)
      : nodes(std::move(its_nodes)), matrix(principal_submatrix(whole, nodes)),
        solver(matrix, settings, {true, true}), residual(matrix.layout->zeros()), correction(residual),
        base(residual) {}

  std::vector<Index> nodes;
  DistributedMatrix matrix;
  LinearSolver solver;
  Vector residual, correction, base;
  bool active = true;
};

SchwarzMarch::SchwarzMarch(StepSystem system, const MarchSettings& settings, FlowBlocks blocks)
    : settings_(settings), system_(std::move(system)), blocks_(std::move(blocks)),
      predictor_(settings.first_guess == FirstGuess::last_solution ? FirstGuess::last_solution
                                                                   : FirstGuess::extrapolation,
                 system_.matrix().layout->zeros(), system_.matrix().layout->n_owned()),
      restless_(blocks_.n_blocks(), true), active_(restless_), assembled_(restless_),
      disturbed_(blocks_.n_blocks(), 1), rhs_square_(blocks_.n_blocks(), 0),
      rhs_(system_.matrix().layout->zeros()), increment_(rhs_), last_concentration_(rhs_) {
  const auto first = blocks_.block_of_node.begin(), last = first + system_.matrix().layout->n_owned();
  for (int block = 0; block < blocks_.n_blocks(); ++block) {
    const auto [begin, end] = std::equal_range(first, last, block);
    nodes_.push_back({static_cast<Index>(begin - first), static_cast<Index>(end - first)});
  }
  for (const std::vector<int>& members : blocks_.subdomains) {
    std::vector<Index> nodes;
    for (const int block : members)
      for (Index i = nodes_[block].begin; i < nodes_[block].end; ++i)
        nodes.push_back(i);
    subdomains_.push_back(
        std::make_unique<Subdomain>(system_.matrix(), std::move(nodes), subdomain_settings(settings)));
  }
  report_.matrix_entries = system_.matrix().layout->communicator().total(system_.matrix().rows.n_entries());
}

SchwarzMarch::~SchwarzMarch() = default;

void SchwarzMarch::advance(Vector& concentration, const StepData& data, std::int64_t steps_left) {
  const TimedScope timed(report_.solve_seconds);
  const Communicator& communicator = system_.matrix().layout->communicator();
  system_.begin_step(concentration, data);
  for (const Index node : system_.disturbed())
    wake(node);
  communicator.max(disturbed_.data(), disturbed_.size());

  for (int block = 0; block < blocks_.n_blocks(); ++block) {
    assembled_[block] = false;
    if (active_[block] || disturbed_[block] > 0)
      assemble(block, concentration);
  }
  reference_norm_ = std::sqrt(communicator.sum(std::accumulate(rhs_square_.begin(), rhs_square_.end(), 0.0)));
  require_finite(reference_norm_);

  const bool freezes = settings_.solver.method == Method::active_schwarz;
  if (freezes)
    choose_restless_blocks(concentration, steps_left);
  std::fill(disturbed_.begin(), disturbed_.end(), 0);
  activate_subdomains(concentration);
  for (const NodeRange range : active_nodes_)
    std::copy_n(predictor_.guess() + range.begin, range.size(), increment_.begin() + range.begin);
  do
    iterate(concentration);
  while (freezes && wake_neighbours(concentration));

  for (const NodeRange range : active_nodes_) {
    predictor_.observe(range, increment_.data() + range.begin);
    for (Index i = range.begin; i < range.end; ++i)
      last_concentration_[i] = concentration[i] += increment_[i];
  }
  data.fixed_values.assign_to(concentration);
  ++report_.solves;
}

void SchwarzMarch::assemble(int block, const Vector& concentration) {
  if (!assembled_[block])
    rhs_square_[block] = system_.right_hand_side(nodes_[block], concentration, rhs_, true);
  assembled_[block] = true;
}

/// The criteria of section 6.3. The thesis asks that a resting block be clean or saturated; here it is any
/// uniform concentration that the nodal step leaves alone, which covers purges and several feeds as well.
void SchwarzMarch::choose_restless_blocks(const Vector& concentration, std::int64_t steps_left) {
  const int n = blocks_.n_blocks();
  Vector residuals(n, 0), extremes(3 * n, std::numeric_limits<double>::lowest());
  for (int block = 0; block < n; ++block)
    for (Index i = nodes_[block].begin; i < nodes_[block].end && assembled_[block]; ++i) {
      residuals[block] += rhs_[i] * rhs_[i];
      double* const extreme = &extremes[3 * block];
      extreme[0] = std::max(extreme[0], concentration[i]);
      extreme[1] = std::max(extreme[1], -concentration[i]);
      extreme[2] = std::max(extreme[2], std::abs(concentration[i] - last_concentration_[i]));
    }
  const Communicator& communicator = system_.matrix().layout->communicator();
  communicator.sum(residuals.data(), residuals.size());
  communicator.max(extremes.data(), extremes.size());
  for (int block = 0; block < n; ++block)
    peak_ = std::max({peak_, extremes[3 * block], extremes[3 * block + 1]});

  const double tolerance = settings_.solver.tolerance;
  for (int block = 0; block < n; ++block)
    restless_[block] =
        assembled_[block] &&
        (disturbed_[block] > 0 || std::sqrt(residuals[block]) > tolerance * reference_norm_ ||
         extremes[3 * block] + extremes[3 * block + 1] > settings_.concentration_tolerance * peak_ ||
         extremes[3 * block + 2] > resting_pace(tolerance, steps_left) * peak_);
}

void SchwarzMarch::activate_subdomains(const Vector& concentration) {
  const std::vector<bool> was_active = active_;
  std::fill(active_.begin(), active_.end(), false);
  for (int s = 0; s < count(subdomains_); ++s) {
    const std::vector<int>& members = blocks_.subdomains[s];
    subdomains_[s]->active =
        std::any_of(members.begin(), members.end(), [&](int block) { return restless_[block]; });
    for (const int block : members)
      active_[block] = active_[block] || subdomains_[s]->active;
  }
  active_nodes_.clear();
  for (int block = 0; block < blocks_.n_blocks(); ++block)
    if (active_[block]) {
      assemble(block, concentration);
      append_pieces(nodes_[block], active_nodes_);
    } else if (was_active[block]) {
      for (Index i = nodes_[block].begin; i < nodes_[block].end; ++i)
        predictor_.hold(i, increment_[i] = 0);
    }
}

/// Applies the residual criterion to the resting blocks next to active ones, and tells whether any woke.
bool SchwarzMarch::wake_neighbours(const Vector& concentration) {
  Vector residuals(blocks_.n_blocks(), 0);
  for (int block = 0; block < blocks_.n_blocks(); ++block) {
    const std::vector<int>& around = blocks_.neighbours[block];
    if (!active_[block] &&
        std::any_of(around.begin(), around.end(), [&](int other) { return active_[other]; })) {
      assemble(block, concentration);
      residuals[block] = residual_square(block);
    }
  }
  system_.matrix().layout->communicator().sum(residuals.data(), residuals.size());
  bool woke = false;
  for (int block = 0; block < blocks_.n_blocks(); ++block)
    if (std::sqrt(residuals[block]) > settings_.solver.tolerance * reference_norm_)
      restless_[block] = woke = true;
  if (woke)
    activate_subdomains(concentration);
  return woke;
}

double SchwarzMarch::residual_square(int block) const {
  double square = 0;
  for (Index i = nodes_[block].begin; i < nodes_[block].end; ++i)
    square += std::pow(rhs_[i] - system_.matrix().rows.row_times(i, increment_.data()), 2);
  return square;
}

/// Sweeps until rule (6.3) holds on the active blocks, and rule (6.2) too if it is asked for.
void SchwarzMarch::iterate(const Vector& concentration) {
  const Layout& layout = *system_.matrix().layout;
  const SolverSettings& solver = settings_.solver;
  layout.update_ghosts(increment_);
  double move = std::numeric_limits<double>::infinity();
  for (int sweep = 0;; ++sweep, ++report_.iterations) {
    double square = 0;
    for (int block = 0; block < blocks_.n_blocks(); ++block)
      square += active_[block] ? residual_square(block) : 0;
    const double residual = std::sqrt(layout.communicator().sum(square));
    require_finite(residual);
    report_.relative_residual = residual > 0 ? residual / reference_norm_ : 0;
    if (report_.relative_residual <= solver.tolerance &&
        (!solver.increment_tolerance || layout.communicator().max(move) <= *solver.increment_tolerance))
      return;
    if (sweep == solver.max_iterations.value_or(1000))
      throw NumericalError(
          "The Schwarz iteration did not converge in {} sweeps: the relative residual is {:.2e}, "
          "and the tolerance {:.2e}. Widen Solver/Overlap, use fewer Solver/Subdomains or a shorter "
          "Time/Step, or set Solver/Method = automatic.",
          sweep, report_.relative_residual, solver.tolerance);
    move = 0;
    for (const auto& subdomain : subdomains_)
      if (subdomain->active)
        move = std::max(move, solve(*subdomain, concentration));
  }
}

/// Corrects the increment on one subdomain, and returns the largest move in the measure of rule (6.2).
double SchwarzMarch::solve(Subdomain& subdomain, const Vector& concentration) {
  const Index n = count(subdomain.nodes);
  for (Index k = 0; k < n; ++k) {
    const Index i = subdomain.nodes[k];
    subdomain.residual[k] = rhs_[i] - system_.matrix().rows.row_times(i, increment_.data());
    subdomain.base[k] = concentration[i] + increment_[i];
  }
  std::fill(subdomain.correction.begin(), subdomain.correction.end(), 0);
  // The subdomains' residuals add up in squares, and must leave room for what their neighbours disturb.
  const auto n_active =
      std::count_if(subdomains_.begin(), subdomains_.end(), [](const auto& s) { return s->active; });
  const double tolerance = 0.5 * settings_.solver.tolerance / std::sqrt(n_active);
  subdomain.solver.solve(subdomain.residual, subdomain.correction,
                         {reference_norm_, tolerance, &subdomain.base});

  double move = 0;
  for (Index k = 0; k < n; ++k) {
    increment_[subdomain.nodes[k]] += subdomain.correction[k];
    move = std::max(move, std::abs(subdomain.correction[k]) / (std::abs(subdomain.base[k]) + 1));
  }
  system_.matrix().layout->update_ghosts(increment_);
  return move;
}

SolverReport SchwarzMarch::report() const {
  SolverReport report = report_;
  report.method = name_of(settings_.solver.method);
  report.preconditioner =
      settings_.direct_subdomains ? "direct" : subdomains_[0]->solver.report().preconditioner;
  report.ordering = name_of(Ordering::block_interface);
  report.figures = {{"solver/blocks", blocks_.n_blocks()}, {"solver/subdomains", count(subdomains_)}};
  for (const auto& subdomain : subdomains_) {
    const SolverReport& part = subdomain->solver.report();
    report.factor_entries += part.factor_entries;
    report.setup_seconds += part.setup_seconds;
    report.figures["solver/subdomain_iterations"] += static_cast<double>(part.iterations);
  }
  return report;
}

} // namespace alisio
