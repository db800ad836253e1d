#pragma once

#include <alisio/fem/point_sampler.h>
#include <alisio/input/probes.h>

namespace alisio {

/// Throws an InputError for a probe outside the mesh. Collective.
inline PointSampler locate_probes(const Space& space, const Probes& probes) {
  PointSampler sampler(space, probes.positions);
  if (!sampler.outside().empty())
    probes.origins[sampler.outside().front()].reject(
        "The probe lies outside the mesh. Positions are in metres.");
  return sampler;
}

} // namespace alisio
