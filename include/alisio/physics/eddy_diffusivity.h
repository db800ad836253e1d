#pragma once

#include <alisio/physics/surface_layer.h>

namespace alisio {

/// In m²/s.
struct EddyDiffusivity {
  double horizontal = 0, vertical = 0;

  /// At a height above the ground. Both stay positive in a calm and above the mixing height.
  static EddyDiffusivity in(const BoundaryLayer& layer, double height);
};

} // namespace alisio
