// Registers `sspai`, `fsai` and `sainv`.

#include <alisio/preconditioner/explicit_inverse.h>
#include <alisio/preconditioner/fsai.h>
#include <alisio/preconditioner/sainv.h>
#include <alisio/preconditioner/sspai.h>
#include <alisio/solver/preconditioner_registry.h>

namespace alisio {
namespace {
constexpr double default_sainv_tolerance = 0.05;
/// The work on a row grows with the cube of its length.
constexpr double most_entries = 1000;

std::unique_ptr<Preconditioner> make_sspai(const SolverSetup& setup) {
  double residual = 0, shift = 0;
  auto made = on_reordered_block(setup, Ordering::reverse_cuthill_mckee, [&](const SparseMatrix& block) {
    SymmetricInverse inverse = symmetric_approximate_inverse(block, setup.settings.own<SspaiSettings>());
    residual = inverse.frobenius_residual;
    shift = inverse.shift;
    return std::make_unique<ExplicitInverse>(std::move(inverse.matrix));
  });
  const Communicator& ranks = setup.matrix.layout->communicator();
  setup.report.figures["solver/frobenius_residual"] = std::sqrt(ranks.sum(residual * residual));
  setup.report.figures["solver/inverse_shift"] = ranks.max(shift);
  return made;
}

void read_sspai_keys(const Section& solver, SolverSettings& settings) {
  auto& own = settings.own<SspaiSettings>();
  own.variant = solver.choice({"Inverse variant", "Of sspai: in parallel blocks, or column after column"},
                              {"sspai", "low-up"}, own.variant);
  own.column_residual = solver.number({"Column residual", "A column of sspai is finished at this residual"},
                                      Range::between(0, 1), own.column_residual);
  own.column_entries = solver.integer({"Column entries", "The most entries in a column of sspai"},
                                      Range::between(1, most_entries), own.column_entries);
  own.candidates = solver.integer({"Candidates", "The entries that one search of sspai shortlists"},
                                  Range::between(1, most_entries), own.candidates);
  own.upper_entries =
      solver.integer({"Upper entries", "The most entries above the diagonal in a column of sspai"},
                     Range::between(0, most_entries), own.upper_entries);
}

std::unique_ptr<Preconditioner> make_fsai(const SolverSetup& setup) {
  auto own = setup.settings.own<FsaiSettings>();
  own.drop_tolerance = setup.settings.drop_tolerance.value_or(own.drop_tolerance);
  setup.report.figures["solver/drop_tolerance"] = own.drop_tolerance;
  return on_reordered_block(setup, Ordering::reverse_cuthill_mckee, [&](const SparseMatrix& block) {
    return std::make_unique<FactoredInverse>(fsai_factor(block, own));
  });
}

void read_fsai_keys(const Section& solver, SolverSettings& settings) {
  read_drop_tolerance(solver, settings);
  int& entries = settings.own<FsaiSettings>().row_entries;
  entries = solver.integer({"Row entries", "The most entries in a row of fsai's factor"},
                           Range::between(1, most_entries), entries);
}

std::unique_ptr<Preconditioner> make_sainv(const SolverSetup& setup) {
  const double tolerance = setup.settings.drop_tolerance.value_or(default_sainv_tolerance);
  setup.report.figures["solver/drop_tolerance"] = tolerance;
  return on_reordered_block(setup, Ordering::reverse_cuthill_mckee, [&](const SparseMatrix& block) {
    return std::make_unique<FactoredInverse>(sainv_factor(block, tolerance));
  });
}

constexpr auto symmetric = PreconditionerKind::symmetric;
const bool registered = register_preconditioner({"sspai", symmetric, make_sspai, read_sspai_keys}) &&
                        register_preconditioner({"fsai", symmetric, make_fsai, read_fsai_keys}) &&
                        register_preconditioner({"sainv", symmetric, make_sainv, read_drop_tolerance});
} // namespace
} // namespace alisio
