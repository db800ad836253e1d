#pragma once

#include <alisio/base/types.h>

#include <algorithm>
#include <array>

namespace alisio {

/// The increasing coordinates of a graded box's grid lines, along each axis that has any. Counted in lines,
/// the box is an even grid.
struct GridLines {
  std::array<Vector, 3> along;

  bool empty() const { return along[0].empty() && along[1].empty() && along[2].empty(); }

  Point to_lines(Point point) const {
    for (int axis = 0; axis < 3; ++axis)
      if (const Vector& x = along[axis]; !x.empty()) {
        const auto i = std::upper_bound(x.begin() + 1, x.end() - 1, point[axis]) - x.begin() - 1;
        point[axis] = i + (point[axis] - x[i]) / (x[i + 1] - x[i]);
      }
    return point;
  }

  Point from_lines(Point point) const {
    for (int axis = 0; axis < 3; ++axis)
      if (const Vector& x = along[axis]; !x.empty()) {
        const Index i = std::clamp(static_cast<Index>(point[axis]), 0, count(x) - 2);
        point[axis] = (i + 1 - point[axis]) * x[i] + (point[axis] - i) * x[i + 1];
      }
    return point;
  }
};

} // namespace alisio
