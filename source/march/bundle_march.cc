#include <alisio/march/bundle_march.h>

#include <alisio/base/error.h>
#include <alisio/base/stopwatch.h>
#include <alisio/march/compact_blocks.h>

#include <algorithm>
#include <utility>

namespace alisio {
namespace {
/// Steps between looks at the blocks beyond the fringe, and for blocks to freeze.
constexpr int review_interval = 16;
/// In tolerances: the most that a block may move between two reviews and still freeze, and the debt that
/// wakes it. A block bears more each time that it freezes.
constexpr double resting_move = 2, least_limit = 5, limit_growth = 4, greatest_limit = 20480;
/// A debt up to this multiple of its limit is paid over `patience` times the steps that it took to run up.
/// Paid at once, it would send a ripple downwind, and a settled plume would keep waking itself.
constexpr double gradual = 2, patience = 32;
/// Below this share of active nodes the tolerance shrinks with them, down to `strictest` of it. The last few
/// would otherwise take up all of it, and their noise would never let them rest.
constexpr double few_nodes = 0.2, strictest = 0.05;
/// A residual also counts as a concentration, which may be this many tolerances of the peak. As a mass it
/// says nothing of the small cells if a background fills the large ones, and their noise would keep them
/// awake.
constexpr double node_slack = 10;
/// At this multiple of its limit, the step is solved again with the block awake.
constexpr double urgency = 50;

Vector mean_of(const Fields& fields, double factor) {
  Fields mean = {Vector(fields.front().size(), 0.0)};
  for (const Vector& field : fields)
    add_to(mean, factor / count(fields), {field});
  return mean.front();
}

NodeRange lanes_of(NodeRange nodes) {
  return {Lanes::size * nodes.begin, Lanes::size * nodes.end};
}

Vector flattened(const Bundle& bundle) {
  Vector values(Lanes::size * bundle.size());
  for (Index k = 0; k < count(values); ++k)
    values[k] = bundle[k / Lanes::size][k % Lanes::size];
  return values;
}
} // namespace

BundleMarch::BundleMarch(const FieldSystem& system, const Fields& start, const MarchSettings& settings,
                         const FlowGeometry& geometry)
    : settings_(settings), n_fields_(count(start)), lag_((1 - system.theta) / system.theta),
      numbering_(system.shared.implicit_part.layout,
                 compact_block_ordering(system.shared.explicit_part, geometry.positions, geometry.flow,
                                        settings.block_size)),
      implicit_part_{numbering_.to_new(system.shared.implicit_part.rows), numbering_.layout()},
      explicit_part_(numbering_.to_new(system.shared.explicit_part)),
      diagonal_(implicit_part_.rows.diagonal()), blocks_(explicit_part_, settings.block_size),
      exchange_(implicit_part_),
      solver_(implicit_part_, numbering_.to_new(mean_of(system.sinks, system.theta)), blocks_),
      charged_(blocks_.n_blocks(), 0), summed_(charged_), terms_(blocks_.n_blocks(), {least_limit}),
      surprises_(blocks_.n_blocks()) {
  mean_diagonal_ = numbering_.layout()->dot(diagonal_, Vector(diagonal_.size(), 1.0)) /
                   static_cast<double>(numbering_.layout()->n_global());
  diagonal_square_ = numbering_.layout()->dot(diagonal_, diagonal_);
  for (const double entry : diagonal_)
    inverse_squares_.push_back(1 / (entry * entry));
  const Layout& layout = *numbering_.layout();
  const Fields sinks = system.theta * system.sinks;
  const FirstGuess guess =
      settings.first_guess == FirstGuess::automatic ? FirstGuess::tracking : settings.first_guess;
  for (int pack = 0; pack * Lanes::size < n_fields_; ++pack) {
    const Bundle y = bundle_of(start, pack), zeros(y.size());
    Bundle mixing(n_fields_);
    for (int s = pack * Lanes::size; s < std::min(n_fields_, (pack + 1) * Lanes::size); ++s)
      for (int t = 0; t < n_fields_; ++t)
        mixing[t].values[s % Lanes::size] = system.mixing(s, t);
    packs_.push_back({y, y, bundle_of(sinks, pack), zeros, zeros, zeros, zeros, y, std::move(mixing),
                      Predictor(guess, flattened(y), Lanes::size * layout.n_owned()),
                      Bundle(blocks_.n_blocks()), Lanes{}, Lanes{}, Lanes{}});
  }
  report_.method = "fast path";
  report_.preconditioner = "ic drop tolerance";
  report_.ordering = "compact blocks";
  report_.matrix_entries = layout.communicator().total(explicit_part_.n_entries());
  report_.factor_entries = layout.communicator().total(solver_.n_factor_entries());
  report_.figures["solver/factorisations"] = 1;
}

Bundle BundleMarch::bundle_of(const Fields& fields, int pack) const {
  Bundle bundle(numbering_.layout()->n_local());
  for (int s = pack * Lanes::size; s < std::min(n_fields_, (pack + 1) * Lanes::size); ++s)
    for (Index i = 0; i < count(bundle); ++i)
      bundle[numbering_.new_index(i)].values[s % Lanes::size] = fields[s][i];
  return bundle;
}

void BundleMarch::set_loads(const Fields& loads) {
  charge(blocks_.frozen(), done_);
  std::vector<Index> changed;
  for (int pack = 0; pack < count(packs_); ++pack) {
    const Bundle before = std::exchange(packs_[pack].load, bundle_of(loads, pack));
    for (Index i = 0; i < explicit_part_.n_rows(); ++i)
      if (const Lanes change = packs_[pack].load[i] - before[i];
          any_exceeds(change * change, {}) && !blocks_.is_active(blocks_.block_of(i)))
        changed.push_back(blocks_.block_of(i));
  }
  std::sort(changed.begin(), changed.end());
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  wake(changed);
}

void BundleMarch::advance(std::int64_t steps_left) {
  const TimedScope timed(report_.solve_seconds);
  if (steps_left == 1) {
    wake(std::vector(blocks_.frozen()));
    for (Terms& terms : terms_)
      terms.instalment = 1;
  } else if (done_ > 0 && done_ % review_interval == 0) {
    review();
  }
  take_guess();
  std::vector<Index> reached;
  while (true) {
    charge(blocks_.active(), done_ + 1);
    report_.relative_residual = 0;
    for (Pack& pack : packs_)
      solve(pack);
    charge(blocks_.fringe(), done_ + 1);
    reached = overdue(blocks_.fringe(), 1);
    if (!numbering_.layout()->communicator().any(!overdue(reached, urgency).empty()))
      break;
    charge(blocks_.fringe(), done_); // takes this step back, since x will change
    wake(reached);
  }
  report_.solves = ++done_;
  report_.iterations = solver_.iterations();
  accept();
  wake_to_pay(reached);
}

void BundleMarch::review() {
  raise_peaks();
  if (!settings_.active_blocks)
    return;
  freeze_resting_blocks();
  charge(blocks_.frozen(), done_);
  wake_to_pay(overdue(blocks_.frozen(), 1));
  const Layout& layout = *numbering_.layout();
  const double active_share = layout.communicator().sum(n_active()) / static_cast<double>(layout.n_global());
  strictness_ = std::clamp(active_share / few_nodes, strictest, 1.0);
}

/// Brings the residuals of blocks to a step, at the rate that the present y and x give.
void BundleMarch::charge(const std::vector<Index>& blocks, std::int64_t step) {
  blocks_.for_each(blocks, [&](Index block, NodeRange nodes) {
    const auto steps = static_cast<double>(step - std::exchange(charged_[block], step));
    if (steps == 0)
      return;
    const double share_due = std::clamp(steps * terms_[block].instalment, 0.0, 1.0);
    const Index* const columns = explicit_part_.columns.data();
    const double *const a = implicit_part_.rows.values.data(), *const b = explicit_part_.values.data();
    for (Pack& pack : packs_) {
      const Lanes *const x = pack.x.data(), *const y = pack.y.data();
      Lanes square;
      for (Index i = nodes.begin; i < nodes.end; ++i) {
        Lanes left = pack.sink[i] * x[i], right = pack.load[i] - lag_ * pack.sink[i] * y[i];
        for (std::size_t k = explicit_part_.begin(i); k < explicit_part_.end(i); ++k) {
          left += a[k] * x[columns[k]];
          right += b[k] * y[columns[k]];
        }
        const Lanes due = share_due * pack.deferred[i];
        pack.deferred[i] = pack.deferred[i] - due;
        pack.residual[i] += steps * (right - left) + due;
        square += right * right;
      }
      pack.rhs_squares[block] = square;
    }
  });
}

void BundleMarch::add_to_sums(const std::vector<Index>& blocks, std::int64_t step) {
  blocks_.for_each(blocks, [&](Index block, NodeRange nodes) {
    const auto steps = static_cast<double>(step - std::exchange(summed_[block], step));
    for (Pack& pack : packs_)
      for (Index i = nodes.begin; i < nodes.end; ++i)
        pack.sum[i] += steps * pack.x[i];
  });
}

/// A debt counts as a mass, and also as a concentration: what is nothing beside the whole plume can be much
/// in the small cells at a source.
std::vector<Index> BundleMarch::overdue(const std::vector<Index>& blocks, double multiple) const {
  std::vector<Index> found;
  vectorised([&] {
    for (const Index block : blocks) {
      const double share = std::pow(multiple * terms_[block].limit * settings_.solver.tolerance, 2);
      bool owed = false;
      for (const Pack& pack : packs_) {
        Lanes mass, concentration;
        for (Index i = blocks_.nodes(block).begin, end = blocks_.nodes(block).end; i < end; ++i) {
          const Lanes square = pack.residual[i] * pack.residual[i];
          mass += square;
          concentration += inverse_squares_[i] * square;
        }
        owed = owed || any_exceeds(mass, share * pack.reference) ||
               any_exceeds(concentration, share * pack.peak_square);
      }
      if (owed)
        found.push_back(block);
    }
  });
  return found;
}

/// Before anything moves, the blocks and their new fringe catch up with the steps that they have rested.
void BundleMarch::wake(const std::vector<Index>& blocks) {
  if (blocks.empty())
    return;
  charge(blocks, done_);
  add_to_sums(blocks, done_);
  blocks_.set_active(blocks, true);
  charge(blocks_.fringe(), done_);
}

void BundleMarch::wake_to_pay(const std::vector<Index>& blocks) {
  const std::vector<Index> sudden = overdue(blocks, gradual);
  wake(blocks);
  for (const Index block : blocks) {
    if (std::find(sudden.begin(), sudden.end(), block) != sudden.end())
      continue;
    Terms& terms = terms_[block];
    terms.instalment = 1 / (1 + patience * static_cast<double>(done_ - terms.frozen_since));
    for (Pack& pack : packs_)
      for (Index i = blocks_.nodes(block).begin, end = blocks_.nodes(block).end; i < end; ++i)
        pack.deferred[i] += std::exchange(pack.residual[i], Lanes{});
  }
}

void BundleMarch::raise_peaks() {
  for (Pack& pack : packs_) {
    double peaks[Lanes::size];
    for (int lane = 0; lane < Lanes::size; ++lane)
      peaks[lane] = pack.peak[lane];
    for (const Index block : blocks_.active())
      for (Index i = blocks_.nodes(block).begin, end = blocks_.nodes(block).end; i < end; ++i)
        for (int lane = 0; lane < Lanes::size; ++lane)
          peaks[lane] = std::max(peaks[lane], std::abs(pack.x[i][lane]));
    numbering_.layout()->communicator().max(peaks, Lanes::size);
    for (int lane = 0; lane < Lanes::size; ++lane) {
      pack.peak.values[lane] = peaks[lane];
      pack.peak_square.values[lane] = peaks[lane] > 0 ? peaks[lane] * peaks[lane] : HUGE_VAL;
    }
  }
}

void BundleMarch::freeze_resting_blocks() {
  const double share = std::pow(resting_move * settings_.solver.tolerance, 2);
  std::vector<Index> resting;
  for (const Index block : blocks_.active()) {
    const NodeRange nodes = blocks_.nodes(block);
    bool rests = true;
    for (Pack& pack : packs_) {
      Lanes mass, concentration;
      for (Index i = nodes.begin; i < nodes.end; ++i) {
        const Lanes move = pack.x[i] - std::exchange(pack.x_at_review[i], pack.x[i]), square = move * move;
        mass += diagonal_[i] * diagonal_[i] * square;
        concentration += square;
      }
      rests = rests && !any_exceeds(mass, share * pack.reference) &&
              !any_exceeds(concentration, share * pack.peak_square);
    }
    if (!rests)
      continue;
    resting.push_back(block);
    terms_[block].limit = std::min(limit_growth * terms_[block].limit, greatest_limit);
    terms_[block].frozen_since = done_;
    solver_.clear(nodes);
    for (Pack& pack : packs_)
      for (Index k = lanes_of(nodes).begin; k < lanes_of(nodes).end; ++k)
        pack.predictor.hold(k, pack.x[k / Lanes::size][k % Lanes::size]);
  }
  blocks_.set_active(resting, false);
}

void BundleMarch::take_guess() {
  for (Pack& pack : packs_) {
    blocks_.for_each(blocks_.active(), [&](Index, NodeRange nodes) {
      const double* guess = pack.predictor.guess() + lanes_of(nodes).begin;
      for (Index i = nodes.begin; i < nodes.end; ++i, guess += Lanes::size)
        std::memcpy(&pack.x[i].values, guess, sizeof(Lanes));
    });
    exchange_.update_ghosts(pack.x);
  }
}

void BundleMarch::solve(Pack& pack) {
  Lanes rhs_square;
  for (const Lanes& square : pack.rhs_squares)
    rhs_square += square;
  rhs_square = exchange_.sum(rhs_square);
  Lanes emphasis;
  for (int lane = 0; lane < Lanes::size; ++lane) {
    pack.reference.values[lane] = std::max(pack.reference[lane], rhs_square[lane]);
    // Only a peak that has grown since the last review can reach the bound.
    emphasis.values[lane] = std::fmin(pack.reference[lane] / pack.peak_square[lane], diagonal_square_) /
                            (node_slack * node_slack);
  }

  const double tolerance = settings_.solver.tolerance;
  const int allowed = settings_.solver.max_iterations.value_or(10000);
  const Lanes square = solver_.solve(
      pack.sink, {std::pow(strictness_ * tolerance, 2) * pack.reference, emphasis, inverse_squares_, allowed},
      pack.residual, pack.x);
  for (int lane = 0; lane < Lanes::size; ++lane) {
    const double relative = pack.reference[lane] > 0 ? std::sqrt(square[lane] / pack.reference[lane]) : 0;
    if (!std::isfinite(square[lane] + rhs_square[lane]) || relative > 1.01 * tolerance)
      throw NumericalError(
          "The time step did not converge in {} iterations: the relative residual is {:.2e}, "
          "and the tolerance {:.2e}. Raise Solver/Maximum iterations or Solver/Tolerance, or "
          "shorten Time/Step.",
          allowed, relative, tolerance);
    report_.relative_residual = std::max(report_.relative_residual, relative);
  }
  exchange_.update_ghosts(pack.x);
}

/// The predictor learns x, and y becomes T x. The shortfall of a guess is not known, and counts as one.
void BundleMarch::accept() {
  add_to_sums(blocks_.active(), done_);
  for (Pack& pack : packs_) {
    const Lanes& reference = pack.reference;
    const double unit = std::sqrt(reference[0] + reference[1] + reference[2] + reference[3]) /
                        mean_diagonal_ * settings_.solver.tolerance;
    blocks_.for_each(blocks_.active(), [&](Index block, NodeRange nodes) {
      surprises_[block] = pack.predictor.observe(lanes_of(nodes),
                                                 reinterpret_cast<const double*>(&pack.x[nodes.begin]), unit);
      std::fill(pack.y.begin() + nodes.begin, pack.y.begin() + nodes.end, Lanes{});
      for (int t = 0; t < n_fields_; ++t) {
        const Lanes column = pack.mixing[t], *const x = packs_[t / Lanes::size].x.data();
        for (Index i = nodes.begin; i < nodes.end; ++i)
          pack.y[i] += x[i][t % Lanes::size] * column;
      }
    });
    exchange_.update_ghosts(pack.y);
    Lanes surprise;
    for (const Index block : blocks_.active())
      surprise += Lanes{Lanes::Register{surprises_[block].square, surprises_[block].lagged}};
    surprise = exchange_.sum(surprise);
    pack.predictor.tune({surprise[0], surprise[1]}, 1);
  }
}

Fields BundleMarch::take_sum() {
  add_to_sums(blocks_.frozen(), done_);
  Fields sums;
  Vector field = numbering_.layout()->zeros();
  for (int s = 0; s < n_fields_; ++s) {
    for (Index i = 0; i < count(field); ++i)
      field[i] = packs_[s / Lanes::size].sum[i][s % Lanes::size];
    sums.push_back(numbering_.to_old(field));
  }
  for (Pack& pack : packs_)
    std::fill(pack.sum.begin(), pack.sum.end(), Lanes{});
  return sums;
}

Index BundleMarch::n_active() const {
  Index n = 0;
  for (const Index block : blocks_.active())
    n += blocks_.nodes(block).size();
  return n;
}

} // namespace alisio
