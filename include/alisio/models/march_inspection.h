#pragma once

#include <alisio/models/evolution.h>

namespace alisio {

/// Exports or examines the system of a step, if `Solver/Export system` or `Solver/Diagnostics` ask.
/// Collective.
void inspect_march(Run& run, const SolverSettings& settings, const Space& space, Evolution& evolution,
                   const TimeStep& step, double theta);

} // namespace alisio
