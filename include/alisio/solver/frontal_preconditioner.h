#pragma once

#include <alisio/preconditioner/frontal_lu.h>
#include <alisio/solver/solver_report.h>
#include <alisio/solver/solver_settings.h>

/// What joins the frontal factorisation to `Preconditioner = frontal ilu`.
namespace alisio {

constexpr const char* frontal_ilu = "frontal ilu";

FrontalSettings frontal_settings(const SolverSettings& settings);

/// Enters the indicators under `frontal/` and the number of entries.
void record(const FrontalIndicators& indicators, SolverReport& report);

/// The indicators as two lines for the log.
std::string describe(const FrontalIndicators& indicators);

} // namespace alisio
