#include <alisio/output/solver_summary.h>

namespace alisio {

void add_to_summary(Summary& summary, const SolverReport& report) {
  summary.set("solver/method", report.method);
  summary.set("solver/preconditioner", report.preconditioner);
  if (!report.ordering.empty())
    summary.set("solver/ordering", report.ordering);
  if (!report.reason.empty())
    summary.set("solver/reason", report.reason);
  summary.set("solver/solves", report.solves);
  summary.set("solver/iterations", report.iterations);
  summary.set("solver/matrix_entries", report.matrix_entries);
  summary.set("solver/factor_entries", report.factor_entries);
  summary.set("solver/relative_residual", report.relative_residual);
  summary.set("solver/converged", report.converged);
  summary.set("solver/setup_seconds", report.setup_seconds);
  summary.set("solver/solve_seconds", report.solve_seconds);
  for (const auto& [key, value] : report.figures)
    if (value == std::trunc(value) && std::abs(value) < 1e15)
      summary.set(key, static_cast<std::int64_t>(value));
    else
      summary.set(key, value);
}

} // namespace alisio
