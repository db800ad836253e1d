#include <alisio/sparse/sliced_matrix.h>

#include <algorithm>
#include <limits>

namespace alisio {

template <typename Value>
Slices<Value>::Slices(const SparseMatrix& pattern, const std::vector<Value>& values) : starts(1) {
  steps.reserve(pattern.n_entries() * 5 / 4 / slice_height);
  for (Index first = 0; first < pattern.n_rows(); first += slice_height) {
    for (Index i = first; i < std::min(first + slice_height, pattern.n_rows()); ++i) {
      std::size_t step = starts.back().step;
      for (std::size_t k = pattern.begin(i); k < pattern.end(i); ++k) {
        const Index offset = pattern.columns[k] - first;
        if (std::abs(offset) > std::numeric_limits<std::int16_t>::max()) {
          far_entries.push_back({i, pattern.columns[k], values[k]});
          continue;
        }
        if (step == steps.size())
          steps.emplace_back(); // padding: zero times the slice's first column
        steps[step].values[i - first] = values[k];
        steps[step++].offsets[i - first] = static_cast<std::int16_t>(offset);
      }
    }
    starts.push_back({steps.size(), far_entries.size()});
  }
}

SlicedMatrix::SlicedMatrix(const SparseMatrix& matrix)
    : slices_(matrix, std::vector<float>(matrix.values.begin(), matrix.values.end())) {}

SlicedMatrixPair::SlicedMatrixPair(const SparseMatrix& first, const SparseMatrix& second)
    : quanta_(round_up_to_slices(first.n_rows()), 0) {
  constexpr double most = std::numeric_limits<std::int32_t>::max() - 2; // room for what is carried
  std::vector<Multiples> multiples(first.n_entries());
  for (Index i = 0; i < first.n_rows(); ++i) {
    for (std::size_t k = first.begin(i); k < first.end(i); ++k)
      quanta_[i] =
          std::max({quanta_[i], std::abs(first.values[k]) / most, std::abs(second.values[k]) / most});
    // Each entry takes over what rounding left of the one before, in the first matrix and in the difference.
    double carried = 0, carried_difference = 0;
    for (std::size_t k = first.begin(i); k < first.end(i) && quanta_[i] > 0; ++k) {
      carried += first.values[k] / quanta_[i];
      carried_difference += (second.values[k] - first.values[k]) / quanta_[i];
      const double whole = std::rint(carried), whole_difference = std::rint(carried_difference);
      multiples[k] = {static_cast<std::int32_t>(whole), static_cast<std::int32_t>(whole + whole_difference)};
      carried -= whole;
      carried_difference -= whole_difference;
    }
  }
  slices_ = Slices(first, multiples);
}

} // namespace alisio
