// Registers `geometric multigrid` and `algebraic multigrid`.

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/solver/algebraic_levels.h>
#include <alisio/solver/complete_factors.h>
#include <alisio/solver/preconditioner_registry.h>
#include <alisio/solver/scatter.h>
#include <alisio/sparse/matrix_traits.h>

#include <algorithm>

namespace alisio {
namespace {
/// A level with more unknowns is coarsened algebraically, not factorised.
constexpr GlobalIndex most_for_coarsest = 2000;

/// The exact solve on the last level, on the first rank.
class CoarsestSolver : public Preconditioner {
public:
  explicit CoarsestSolver(const DistributedMatrix& matrix) : layout_(matrix.layout) {
    const SparseMatrix whole = gather_matrix(matrix);
    layout_->communicator().agree_on_errors([&] {
      if (whole.n_rows() > 0)
        factors_ = complete_lu(whole);
    });
  }

  void apply(const Vector& r, Vector& z) const override {
    const Vector b = gather_vector(*layout_, r);
    Vector x(b.size());
    if (factors_)
      factors_->apply(b, x);
    std::copy_n(scatter_vector(*layout_, x).begin(), layout_->n_owned(), z.begin());
  }
  std::size_t n_entries() const override { return factors_ ? factors_->n_entries() : 0; }

private:
  std::shared_ptr<const Layout> layout_;
  std::unique_ptr<Preconditioner> factors_;
};

bool sweeps_lexicographically(const SolverSetup& setup) {
  const Ordering ordering = setup.settings.ordering;
  if (ordering == Ordering::automatic || ordering == Ordering::natural)
    return false;
  if (ordering != Ordering::lexicographic)
    throw InputError("'Solver/Ordering = {}' does not apply to multigrid. Use 'natural' or 'lexicographic'.",
                     name_of(ordering));
  if (setup.matrix.layout->communicator().any(count(setup.hints.positions) < setup.matrix.rows.n_rows()))
    throw InputError(
        "'Solver/Ordering = lexicographic' needs the positions of the unknowns, which this system "
        "does not have. Use 'natural'.");
  return true;
}

void report(const std::vector<Multigrid::Level>& levels, const Multigrid& multigrid,
            const SmootherSettings& settings, SolverReport& result) {
  const Communicator& communicator = levels[0].matrix.layout->communicator();
  // As in tables 4.7 and 4.8, the last level counts as if it were smoothed too.
  const SparseMatrix& last = levels.back().matrix.rows;
  const bool truncates =
      settings.kind == SmootherKind::automatic || settings.kind == SmootherKind::truncated_ilu;
  std::size_t entries = last.n_entries();
  std::size_t kept = settings.kind == SmootherKind::jacobi ? last.n_rows()
                     : truncates                           ? truncated(last, settings.truncation).n_entries()
                                                           : entries;
  std::string changes;
  int n_changed = 0;
  for (std::size_t l = 0; l + 1 < levels.size(); ++l) {
    const Smoother& smoother = multigrid.smoothers()[l];
    entries += levels[l].matrix.rows.n_entries();
    kept += smoother.n_kept_entries();
    if (truncates && smoother.kind() != SmootherKind::truncated_ilu)
      changes += fmt::format("{}{}", n_changed++ > 0 ? ", " : "", l + 1);
  }
  if (n_changed > 0)
    log::info("The smoother 'truncated ilu' is unstable on level{} {} of {}, counted from the finest. Using "
              "'modified ilu' there.",
              n_changed > 1 ? "s" : "", changes, levels.size());
  const double all_entries = communicator.total(entries), all_kept = communicator.total(kept);
  result.ordering = settings.lexicographic ? "lexicographic" : "natural";
  result.figures["multigrid/levels"] = count(levels);
  result.figures["multigrid/entries"] = all_entries;
  result.figures["multigrid/truncated_entries"] = all_kept;
  result.figures["multigrid/truncation_ratio"] = all_kept / std::max(all_entries, 1.0);
  result.figures["multigrid/unstable_levels"] = n_changed;
}

/// The `given` levels, and algebraic ones below them if the last is still large.
std::unique_ptr<Preconditioner> make_multigrid(const SolverSetup& setup, const MultigridHierarchy& given) {
  const auto own = setup.settings.own<MultigridSettings>();
  const bool lexicographic = sweeps_lexicographically(setup);
  std::vector<Multigrid::Level> levels{{setup.matrix, nullptr, setup.hints.positions}};
  const auto append = [&](const MultigridHierarchy& hierarchy) {
    for (const MultigridLevel& level : hierarchy.levels)
      levels.push_back({level.matrix, &level.prolongation, level.positions});
  };
  append(given);
  MultigridHierarchy algebraic;
  if (levels.back().matrix.layout->n_global() > (given.levels.empty() ? 0 : most_for_coarsest))
    algebraic = algebraic_levels(levels.back().matrix, own.coarsening.value_or(Coarsening::ruge_stueben),
                                 lexicographic ? levels.back().positions : std::vector<Point>());
  append(algebraic);

  const SmootherSettings smoother{own.smoother, own.truncation.value_or(given.levels.empty() ? 0.5 : 0.25),
                                  own.damping, lexicographic};
  const int sweeps = lexicographic ? 2 * dimension_of(setup.hints.positions, *setup.matrix.layout) : 2;
  const CycleSettings cycle{own.cycle.value_or(Cycle::v), own.pre_smoothing.value_or(sweeps),
                            own.post_smoothing.value_or(sweeps)};
  auto multigrid = std::make_unique<Multigrid>(levels, std::make_unique<CoarsestSolver>(levels.back().matrix),
                                               smoother, cycle);
  report(levels, *multigrid, smoother, setup.report);
  return multigrid;
}

std::unique_ptr<Preconditioner> make_geometric(const SolverSetup& setup) {
  if (!setup.hints.multigrid)
    throw InputError(
        "'Solver/Preconditioner = geometric multigrid' needs coarser meshes, which only a steady "
        "'transport' case has. Use 'algebraic multigrid'.");
  if (setup.hints.multigrid->levels.empty())
    log::warn(
        "'geometric multigrid' takes its levels from 'Mesh/Refinements', and this mesh has no coarser one. "
        "The levels are algebraic instead.");
  return make_multigrid(setup, *setup.hints.multigrid);
}

std::unique_ptr<Preconditioner> make_algebraic(const SolverSetup& setup) {
  return make_multigrid(setup, {});
}

/// A choice whose first option, `automatic`, leaves the setting open.
template <typename Enum>
std::optional<Enum> open_choice(const Section& solver, const Key& key,
                                const std::vector<std::string>& options) {
  const auto index =
      std::find(options.begin(), options.end(), solver.choice(key, options, options[0])) - options.begin();
  return index == 0 ? std::nullopt : std::optional(static_cast<Enum>(index - 1));
}

void read_keys(const Section& solver, SolverSettings& settings) {
  auto& own = settings.own<MultigridSettings>();
  own.smoother =
      solver.choice({"Smoother", "Of multigrid; `automatic` is `truncated ilu`, and a stronger one on "
                                 "any level where that proves unstable"},
                    smoother_names(), own.smoother);
  if (solver.applies(own.smoother == SmootherKind::automatic || own.smoother == SmootherKind::truncated_ilu))
    own.truncation = solver.optional_number(
        {"Truncation",
         "α: the smoother keeps the entries above this part of their row's largest; if not set, "
         "0.25 on geometric levels and 0.5 on algebraic ones"},
        Range::between(0, 1));
  own.damping = solver.optional_number(
      {"Damping", "γ, of the smoother; if not set 0.67, and 1 for gauss-seidel and modified ilu"},
      Range::positive(1));
  own.pre_smoothing = solver.optional_integer(
      {"Pre-smoothing",
       "Sweeps before the coarse correction; if not set 2, or one for each lexicographic direction"},
      Range::between(0, 100));
  own.post_smoothing =
      solver.optional_integer({"Post-smoothing", "Sweeps after it, likewise"}, Range::between(0, 100));
  solver.require(own.pre_smoothing != 0 || own.post_smoothing != 0, "Post-smoothing",
                 "A cycle needs at least one sweep, before or after the coarse correction.");
  own.cycle =
      open_choice<Cycle>(solver, {"Cycle", "The shape of the multigrid cycle"}, {"automatic", "v", "f", "w"});
  own.coarsening =
      open_choice<Coarsening>(solver, {"Coarsening", "Of algebraic levels; hmis needs less memory"},
                              {"automatic", "ruge-stueben", "hmis"});
}

const bool registered = register_preconditioner({"geometric multigrid", PreconditionerKind::unsymmetric,
                                                 make_geometric, read_keys}) &&
                        register_preconditioner({"algebraic multigrid", PreconditionerKind::unsymmetric,
                                                 make_algebraic, read_keys});
} // namespace
} // namespace alisio
