#include <alisio/mesh/stack_body.h>

namespace alisio {

std::array<Point, StackBody::n_corners> StackBody::corners() const {
  constexpr double sector = 2 * pi / n_corners;
  const double radius = diameter / 2 * std::sqrt(sector / std::sin(sector));
  std::array<Point, n_corners> corners;
  for (int k = 0; k < n_corners; ++k)
    corners[k] = place + radius * Point{std::cos(k * sector), std::sin(k * sector)};
  return corners;
}

double StackBody::side_length() const {
  return norm(corners()[1] - corners()[0]);
}

} // namespace alisio
