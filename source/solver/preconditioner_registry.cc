#include <alisio/solver/preconditioner_registry.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/preconditioner/reordered.h>

#include <algorithm>

namespace alisio {
namespace {
std::map<std::string, PreconditionerKind>& registry() {
  static std::map<std::string, PreconditionerKind> kinds;
  return kinds;
}

/// Whether the rows span, on average, no more than a few cross-sections of a solid with that many nodes.
bool has_neighbours_nearby(const SparseMatrix& rows) {
  double spans = 0;
  for (Index i = 0; i < rows.n_rows(); ++i)
    if (rows.begin(i) < rows.end(i))
      spans += std::max(i - rows.columns[rows.begin(i)], 0);
  return spans <= 2 * std::pow(rows.n_rows(), 5.0 / 3);
}

} // namespace

bool register_preconditioner(PreconditionerKind kind) {
  const std::string name = kind.name;
  return registry().emplace(name, std::move(kind)).second;
}

const std::map<std::string, PreconditionerKind>& preconditioner_kinds() {
  return registry();
}

const PreconditionerKind& preconditioner_kind(const std::string& name) {
  if (const auto found = registry().find(name); found != registry().end())
    return found->second;
  std::vector<std::string> names;
  for (const auto& [known, kind] : registry())
    names.push_back(known);
  throw InputError("There is no preconditioner '{}'. {}", excerpt(name), suggest(name, names));
}

std::unique_ptr<Preconditioner>
on_reordered_block(const SolverSetup& setup, Ordering preferred,
                   const std::function<std::unique_ptr<Preconditioner>(const SparseMatrix&)>& build) {
  const SparseMatrix& rows = setup.matrix.rows;
  Ordering ordering = setup.settings.ordering;
  if (ordering == Ordering::automatic) {
    const bool is_needless = preferred == Ordering::reverse_cuthill_mckee &&
                             setup.settings.method == Method::cg &&
                             !setup.matrix.layout->communicator().any(!has_neighbours_nearby(rows));
    ordering = is_needless ? Ordering::natural : preferred;
  }
  setup.report.ordering = name_of(ordering);
  std::unique_ptr<Preconditioner> result;
  setup.matrix.layout->communicator().agree_on_errors([&] {
    std::vector<Index> order = order_rows(rows, ordering, setup.hints.blocks);
    if (std::is_sorted(order.begin(), order.end())) {
      result = rows.n_columns == rows.n_rows() ? build(rows) : build(rows.square_block());
    } else {
      result = build(rows.submatrix(order));
      result = std::make_unique<Reordered>(std::move(order), std::move(result));
    }
  });
  return result;
}

std::unique_ptr<Preconditioner> make_preconditioner(const SolverSetup& setup) {
  std::unique_ptr<Preconditioner> made = preconditioner_kind(setup.settings.preconditioner).make(setup);
  setup.report.preconditioner = setup.settings.preconditioner;
  setup.report.factor_entries = setup.matrix.layout->communicator().total(made->n_entries());
  return made;
}

} // namespace alisio
