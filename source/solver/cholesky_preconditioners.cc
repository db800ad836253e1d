// Registers `ic no fill`, `ic drop tolerance` and `ic limited memory`.

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/memory.h>
#include <alisio/preconditioner/incomplete_cholesky.h>
#include <alisio/solver/preconditioner_registry.h>

namespace alisio {
namespace {
// The middle of the ranges that Rodríguez-Ferran and Sandoval recommend.
constexpr double default_drop_tolerance = 5e-3;
constexpr int default_extra_fill = 5;

template <typename Factorise>
std::unique_ptr<Preconditioner> make_factor(const SolverSetup& setup, const Factorise& factorise) {
  double shift = 0, n_local_shifts = 0;
  auto made = on_reordered_block(setup, Ordering::reverse_cuthill_mckee, [&](const SparseMatrix& block) {
    auto factor = std::make_unique<CholeskyFactor>(factorise(block));
    shift = factor->shift;
    n_local_shifts = factor->n_local_shifts;
    return factor;
  });
  const Communicator& ranks = setup.matrix.layout->communicator();
  setup.report.figures["solver/diagonal_shift"] = ranks.max(shift);
  setup.report.figures["solver/local_shifts"] = ranks.sum(n_local_shifts);
  return made;
}

std::unique_ptr<Preconditioner> make_no_fill(const SolverSetup& setup) {
  return make_factor(setup, [&](const SparseMatrix& block) {
    return no_fill_cholesky(block, setup.settings.diagonal_shift);
  });
}

std::unique_ptr<Preconditioner> make_drop_tolerance(const SolverSetup& setup) {
  const double tolerance = setup.settings.drop_tolerance.value_or(default_drop_tolerance);
  setup.report.figures["solver/drop_tolerance"] = tolerance;
  return make_factor(setup, [&](const SparseMatrix& block) {
    return drop_tolerance_cholesky(block, tolerance, setup.settings.diagonal_shift);
  });
}

/// The largest p, up to the one asked for, whose factor keeps to the limit.
int extra_fill_within(const SparseMatrix& block, int asked, double megabytes) {
  const auto size = [&](int fill) { return limited_memory_size(block, fill).bytes / bytes_per_megabyte; };
  if (size(0) > megabytes)
    throw InputError(
        "'Solver/Memory limit' is {} MB, but the factor takes {:.4g} MB even without extra fill. "
        "Raise the limit, or use 'Preconditioner = jacobi'.",
        megabytes, size(0));
  int fits = 0;
  for (int high = std::min(asked, block.n_rows()); fits < high;) {
    const int middle = high - (high - fits) / 2;
    if (size(middle) <= megabytes)
      fits = middle;
    else
      high = middle - 1;
  }
  return fits;
}

std::unique_ptr<Preconditioner> make_limited_memory(const SolverSetup& setup) {
  const SolverSettings& settings = setup.settings;
  int fill = settings.extra_fill.value_or(default_extra_fill);
  double megabytes = 0;
  auto made = make_factor(setup, [&](const SparseMatrix& block) {
    if (settings.memory_limit)
      fill = extra_fill_within(block, settings.extra_fill.value_or(block.n_rows()), *settings.memory_limit);
    const FactorSize size = limited_memory_size(block, fill);
    megabytes = size.bytes / bytes_per_megabyte;
    log::info("Limited-memory Cholesky with p = {}: at most {} entries, {:.4g} MB", fill, size.entries,
              megabytes);
    require_memory(size.bytes, "The limited-memory Cholesky factor",
                   "Lower 'Solver/Extra fill' or 'Solver/Memory limit'.");
    return limited_memory_cholesky(block, fill);
  });
  const Communicator& ranks = setup.matrix.layout->communicator();
  setup.report.figures["solver/extra_fill"] = ranks.max(fill);
  setup.report.figures["solver/factor_megabytes"] = ranks.sum(megabytes);
  return made;
}

void read_drop_keys(const Section& solver, SolverSettings& settings) {
  read_drop_tolerance(solver, settings);
  read_diagonal_shift(solver, settings);
}

void read_memory_keys(const Section& solver, SolverSettings& settings) {
  if (const auto fill = solver.optional_integer(
          {"Extra fill", "The entries that a column of 'ic limited memory' may have beyond the matrix's; if "
                         "not set, 5, or all that 'Memory limit' allows"},
          Range::at_least(0)))
    settings.extra_fill = fill;
  read_memory_limit(solver, settings);
}

constexpr auto symmetric = PreconditionerKind::symmetric;
const bool registered =
    register_preconditioner({"ic no fill", symmetric, make_no_fill, read_diagonal_shift}) &&
    register_preconditioner({"ic drop tolerance", symmetric, make_drop_tolerance, read_drop_keys}) &&
    register_preconditioner({"ic limited memory", symmetric, make_limited_memory, read_memory_keys});
} // namespace
} // namespace alisio
