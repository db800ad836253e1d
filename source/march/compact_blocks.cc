#include <alisio/march/compact_blocks.h>

#include <alisio/sparse/ordering.h>

#include <algorithm>
#include <limits>

namespace alisio {
namespace {
using Rows = std::vector<Index>::iterator;

/// Recursive bisection by planes normal to the axes.
struct Bisection {
  const SparseMatrix& matrix;
  const std::vector<Point>& positions;
  const std::vector<Point>& flow;
  Index block_size;
  /// How far each node's neighbours reach along each axis, since cells may be flat.
  std::vector<Point> reach;

  /// The axis along which the nodes are most layers deep, counting those along the flow several times.
  int longest_axis(Rows first, Rows last) const {
    constexpr double flattening = 3, huge = std::numeric_limits<double>::max();
    Point low = {huge, huge, huge}, high = -1 * low, spacing, alignment;
    for (auto row = first; row != last; ++row) {
      const Point velocity = flow.empty() ? Point{} : flow[*row];
      const double speed_square = dot(velocity, velocity);
      spacing += reach[*row];
      for (int axis = 0; axis < 3; ++axis) {
        low[axis] = std::min(low[axis], positions[*row][axis]);
        high[axis] = std::max(high[axis], positions[*row][axis]);
        alignment[axis] += speed_square > 0 ? velocity[axis] * velocity[axis] / speed_square : 0;
      }
    }
    int best = 0;
    Point depth;
    for (int axis = 0; axis < 3; ++axis) {
      if (spacing[axis] > 0)
        depth[axis] = (high[axis] - low[axis]) / spacing[axis] *
                      (1 + flattening * alignment[axis] / static_cast<double>(last - first));
      best = depth[axis] > depth[best] ? axis : best;
    }
    return best;
  }

  void split(Rows first, Rows last) const {
    const auto n_blocks = (last - first + block_size - 1) / block_size;
    if (n_blocks <= 1) {
      const auto key = [&](Index i) { return std::pair(matrix.end(i) - matrix.begin(i), i); };
      std::sort(first, last, [&](Index a, Index b) { return key(a) > key(b); });
      return;
    }
    const int axis = longest_axis(first, last);
    const auto middle = first + n_blocks / 2 * block_size;
    std::nth_element(first, middle, last, [&](Index a, Index b) {
      return std::pair(positions[a][axis], a) < std::pair(positions[b][axis], b);
    });
    split(first, middle);
    split(middle, last);
  }
};
} // namespace

std::vector<Index> compact_block_ordering(const SparseMatrix& matrix, const std::vector<Point>& positions,
                                          const std::vector<Point>& flow, Index block_size) {
  std::vector<Point> reach(matrix.n_rows());
  for (Index i = 0; i < matrix.n_rows(); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      for (int axis = 0; axis < 3; ++axis)
        reach[i][axis] =
            std::max(reach[i][axis], std::abs(positions[matrix.columns[k]][axis] - positions[i][axis]));
  std::vector<Index> order = natural_ordering(matrix.n_rows());
  Bisection{matrix, positions, flow, block_size, std::move(reach)}.split(order.begin(), order.end());
  return order;
}

} // namespace alisio
