#include <alisio/mesh/point_location.h>

#include <alisio/mesh/cell_geometry.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Box {
  Point low{infinity, infinity, infinity}, high{-infinity, -infinity, -infinity};

  void include(const Point& p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  bool meets(const Box& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y && other.low.y <= high.y &&
           low.z <= other.high.z && other.low.z <= high.z;
  }
};

/// A k-d tree. It holds the points and not the cells, so that a few probes cost one glance at each cell.
class PointTree {
public:
  struct Entry {
    Point position;
    Index index;
  };

  explicit PointTree(std::vector<Entry> entries) : entries_(std::move(entries)) {
    build(1, 0, count(entries_));
  }

  template <typename Visit>
  void for_each_in(const Box& box, const Visit& visit) const {
    search(1, 0, count(entries_), box, visit);
  }

private:
  static constexpr Index leaf_size = 16;

  void build(std::size_t node, Index first, Index last) {
    Box box;
    for (Index k = first; k < last; ++k)
      box.include(entries_[k].position);
    boxes_.resize(std::max(boxes_.size(), node + 1));
    boxes_[node] = box;
    if (last - first <= leaf_size)
      return;
    const Point extent = box.high - box.low;
    const int axis = extent.x >= std::max(extent.y, extent.z) ? 0 : extent.y >= extent.z ? 1 : 2;
    const Index middle = first + (last - first) / 2;
    std::nth_element(entries_.begin() + first, entries_.begin() + middle, entries_.begin() + last,
                     [axis](const Entry& a, const Entry& b) { return a.position[axis] < b.position[axis]; });
    build(2 * node, first, middle);
    build(2 * node + 1, middle, last);
  }

  template <typename Visit>
  void search(std::size_t node, Index first, Index last, const Box& box, const Visit& visit) const {
    if (!boxes_[node].meets(box))
      return;
    if (last - first > leaf_size) {
      const Index middle = first + (last - first) / 2;
      search(2 * node, first, middle, box, visit);
      search(2 * node + 1, middle, last, box, visit);
      return;
    }
    for (Index k = first; k < last; ++k)
      if (box.meets({entries_[k].position, entries_[k].position}))
        visit(entries_[k]);
  }

  std::vector<Entry> entries_;
  std::vector<Box> boxes_;
};

/// Solves x(ξ) = point by Newton's method, which on a simplex takes one step.
Location locate(CellShape shape, const Corners& corners, const Point& point) {
  constexpr int most_steps = 20;
  Location location;
  Point& xi = location.reference = reference_centre(shape);
  for (int step = 0; step < most_steps; ++step) {
    const ShapeFunctions functions(shape, xi);
    const Jacobian jacobian(functions, corners);
    const Point change = jacobian.to_reference(point - corners[0] - functions.offset_in(corners));
    xi += change;
    if (!is_simplex(shape) && !(dot(change, change) < 1e-16))
      continue;

    location.overshoot = is_simplex(shape)
                             ? (xi.x + xi.y + xi.z - 1) / norm(jacobian.to_real(functions.gradients[0]))
                             : -infinity;
    for (int axis = 0; axis < functions.dimension; ++axis) {
      const double beyond = is_simplex(shape) ? -xi[axis] : std::max(-xi[axis], xi[axis] - 1);
      location.overshoot = std::max(location.overshoot, beyond / norm(jacobian.inverse[axis]));
    }
    break;
  }
  return location;
}
} // namespace

std::vector<Location> locate_points(const MeshPiece& piece, const std::vector<Point>& points, double reach) {
  const auto n_cells = static_cast<Index>(piece.cell_vertices.size() / vertices_per_cell(piece.shape));
  std::vector<PointTree::Entry> entries;
  for (Index p = 0; p < count(points); ++p) {
    const Point position{points[p].x, points[p].y, dimension_of(piece.shape) == 3 ? points[p].z : 0};
    if (std::isfinite(dot(position, position)))
      entries.push_back({position, p});
  }
  const PointTree tree(std::move(entries));

  std::vector<Location> locations(points.size());
  for (Index cell = 0; cell < n_cells; ++cell) {
    const Corners corners = corners_of(piece, cell);
    Box box;
    for (int v = 0; v < vertices_per_cell(piece.shape); ++v)
      box.include(corners[v]);
    const double rounding = reach * norm(box.high - box.low) + 1e-14 * norm(corners[0]);
    const Point margin{rounding, rounding, rounding};
    tree.for_each_in({box.low - margin, box.high + margin}, [&](const PointTree::Entry& entry) {
      Location& best = locations[entry.index];
      if (best.overshoot <= 0)
        return;
      const Location location = locate(piece.shape, corners, entry.position);
      if (location.overshoot <= rounding && location.overshoot < best.overshoot) {
        best = location;
        best.cell = cell;
      }
    });
  }
  return locations;
}

} // namespace alisio
