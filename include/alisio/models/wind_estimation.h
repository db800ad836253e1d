#pragma once

#include <alisio/models/wind_settings.h>

namespace alisio {

/// The parameters with the least error that pagmo's simple genetic algorithm finds. The `given` ones are in
/// the first generation and the best survive, so the result is no worse than they are if they lie in the
/// ranges.
WindParameters estimate_parameters(const EstimationSettings& settings, const WindParameters& given,
                                   const std::function<double(const WindParameters&)>& error);

} // namespace alisio
