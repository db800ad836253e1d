#pragma once

#include <alisio/output/summary.h>
#include <alisio/solver/solver_report.h>

namespace alisio {

/// Sets the summary's keys `solver/...`.
void add_to_summary(Summary& summary, const SolverReport& report);

} // namespace alisio
