#include <alisio/march/march.h>

#include <alisio/base/error.h>
#include <alisio/base/threads.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr Index piece_size = 1024;
}

Index March::n_active() const {
  Index n = 0;
  for (const NodeRange range : active_nodes())
    n += range.size();
  return n;
}

void March::for_active_nodes(const std::function<void(NodeRange)>& work) const {
  const std::vector<NodeRange>& ranges = active_nodes();
  if (ranges.empty())
    return;
  const Index grain = std::max(1, piece_size / std::max(1, ranges.front().size()));
  parallel_for(count(ranges), grain, [&](Index first, Index last) {
    for (Index k = first; k < last; ++k)
      work(ranges[k]);
  });
}

void March::require_finite(double norm) {
  if (!std::isfinite(norm))
    throw NumericalError(
        "The concentration is no longer a finite number (NaN or overflow). Look for a source or a "
        "negative reaction that grows without bound, or shorten Time/Step.");
}

double March::resting_pace(double tolerance, std::int64_t steps_left) {
  return tolerance * std::min(1.0, 250.0 / static_cast<double>(steps_left));
}

SparseMatrix without_fixed_rows(const SparseMatrix& matrix, const std::vector<bool>& fixed) {
  SparseMatrix result;
  result.n_columns = matrix.n_columns;
  result.columns.reserve(matrix.n_entries());
  result.values.reserve(matrix.n_entries());
  for (Index i = 0; i < matrix.n_rows(); ++i) {
    for (std::size_t k = matrix.begin(i); k < matrix.end(i) && !fixed[i]; ++k)
      result.append(matrix.columns[k], matrix.values[k]);
    result.finish_row();
  }
  return result;
}

void append_pieces(NodeRange range, std::vector<NodeRange>& pieces) {
  for (Index begin = range.begin; begin < range.end; begin += piece_size)
    pieces.push_back({begin, std::min(range.end, begin + piece_size)});
}

} // namespace alisio
