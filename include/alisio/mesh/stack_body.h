#pragma once

#include <alisio/base/types.h>

#include <array>

namespace alisio {

/// A stack that is cut out of the air: an upright prism with the cross-section's area. In metres.
struct StackBody {
  static constexpr int n_corners = 8;

  Point place;
  double height = 0, diameter = 0;

  /// Anticlockwise, on the map.
  std::array<Point, n_corners> corners() const;
  double side_length() const;
  /// Nothing else may come this near to the axis, or no cell would fit between them.
  double clearance() const { return 0.6 * diameter; }
};

} // namespace alisio
