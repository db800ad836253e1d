#include <alisio/solver/frontal_preconditioner.h>

#include <alisio/base/log.h>
#include <alisio/base/memory.h>
#include <alisio/preconditioner/frontal_blocks.h>
#include <alisio/solver/preconditioner_registry.h>

namespace alisio {
namespace {
constexpr double default_drop_tolerance = 1e-6;

void read_keys(const Section& solver, SolverSettings& settings) {
  auto& own = settings.own<FrontalSettings>();
  own.equilibration = solver.choice(
      {"Equilibration", "The norm in which 'frontal ilu' scales the rows, and then the columns"},
      {"none", "infinity norm", "two norm"}, own.equilibration);
  own.pivot_threshold =
      solver.number({"Pivot threshold",
                     "A pivot of 'frontal ilu' has at least this share of the largest entry in its column"},
                    Range::positive(1), own.pivot_threshold);
  own.dropping.fill_limit = solver.optional_integer(
      {"Fill limit", "The most entries that 'frontal ilu' keeps in a column of L or a row of U, beside the "
                     "pivot; no limit if not set"},
      Range::at_least(0));
  read_drop_tolerance(solver, settings);
  read_memory_limit(solver, settings);
}

std::unique_ptr<Preconditioner> make(const SolverSetup& setup) {
  const Ordering ordering =
      setup.settings.ordering == Ordering::automatic ? Ordering::sloan : setup.settings.ordering;
  auto factor = std::make_unique<FrontalBlocks>(setup.matrix, ordering, frontal_settings(setup.settings));
  const FrontalIndicators indicators = factor->indicators();
  // The blocks of a march do not reach into the overlap, so their ordering comes down to its inner one.
  setup.report.ordering =
      name_of(ordering == Ordering::block_interface ? Ordering::reverse_cuthill_mckee : ordering);
  record(indicators, setup.report);
  log::write_line(describe(indicators));
  return factor;
}

const bool registered =
    register_preconditioner({frontal_ilu, PreconditionerKind::unsymmetric, make, read_keys});
} // namespace

FrontalSettings frontal_settings(const SolverSettings& settings) {
  auto frontal = settings.own<FrontalSettings>();
  frontal.dropping.tolerance = settings.drop_tolerance.value_or(default_drop_tolerance);
  if (settings.memory_limit)
    frontal.memory_limit = *settings.memory_limit * bytes_per_megabyte;
  return frontal;
}

void record(const FrontalIndicators& indicators, SolverReport& report) {
  report.factor_entries = static_cast<GlobalIndex>(indicators.entries);
  report.figures["frontal/mean_front"] = indicators.mean_front;
  report.figures["frontal/largest_front"] = indicators.largest_front;
  report.figures["frontal/operations"] = indicators.operations;
  report.figures["frontal/inverse_smallest_pivot"] = indicators.inverse_smallest_pivot;
  report.figures["frontal/largest_in_upper"] = indicators.largest_in_upper;
  report.figures["frontal/forward_error"] = indicators.forward_error;
  report.figures["frontal/condensed_pivots"] = indicators.condensed_pivots;
  report.figures["frontal/most_delayed"] = indicators.most_delayed;
  report.figures["solver/factor_megabytes"] = indicators.bytes / bytes_per_megabyte;
}

std::string describe(const FrontalIndicators& indicators) {
  return fmt::format("Frontal LU: {} entries ({}), mean front {:.0f}, largest {}, {:.3g} Gflop\n"
                     "  1/smallest pivot {:.3g}, largest in U {:.3g}, forward error {:.3g}",
                     indicators.entries, format_bytes(indicators.bytes), indicators.mean_front,
                     indicators.largest_front, indicators.operations / 1e9, indicators.inverse_smallest_pivot,
                     indicators.largest_in_upper, indicators.forward_error);
}

} // namespace alisio
