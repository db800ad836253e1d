#pragma once

#include <alisio/sparse/sparse_matrix.h>

#include <cstring>

// Sliced ELLPACK: rows go in slices of eight, padded to the slice's longest row and stored column by column,
// so that a product advances eight rows with each vector instruction. It pays if neighbouring rows are about
// equally long. The products are inline, to be compiled into `vectorised` kernels.
namespace alisio {

constexpr Index slice_height = 8;

inline Index round_up_to_slices(Index n) {
  return (n + slice_height - 1) / slice_height * slice_height;
}

/// Single precision, for preconditioners and corrections.
class SlicedMatrix {
public:
  SlicedMatrix() = default;
  explicit SlicedMatrix(const SparseMatrix& matrix);

  /// y[i - begin] = (A x)[i] for the rows from `begin`, which starts a slice, to the end of the slice that
  /// holds row end − 1.
  void multiply(Index begin, Index end, const float* x, float* y) const {
    using Floats = float __attribute__((vector_size(32)));
    for (Index row = begin; row < end; row += slice_height) {
      Floats sum = {};
      for (std::size_t k = start_[row / slice_height]; k < start_[row / slice_height + 1]; ++k) {
        const std::uint32_t* j = steps_[k].columns;
        Floats values;
        std::memcpy(&values, steps_[k].values, sizeof values);
        sum += values * Floats{x[j[0]], x[j[1]], x[j[2]], x[j[3]], x[j[4]], x[j[5]], x[j[6]], x[j[7]]};
      }
      std::memcpy(y + (row - begin), &sum, sizeof sum);
    }
  }

  std::size_t bytes() const { return steps_.size() * sizeof(Step); }

private:
  struct alignas(64) Step {
    float values[slice_height];
    std::uint32_t columns[slice_height];
  };
  std::vector<std::size_t> start_;
  std::vector<Step> steps_;
};

/// Two matrices with one pattern, in double precision. They multiply two vectors stored as pairs, so that
/// one index and one load serve both products.
class SlicedMatrixPair {
public:
  SlicedMatrixPair() = default;
  SlicedMatrixPair(const SparseMatrix& first, const SparseMatrix& second);

  /// With x = (u₀, v₀, u₁, v₁, ...), gives the pairs ((first u)[i], (second v)[i]) for rows as above.
  void multiply(Index begin, Index end, const double* x, double* y) const {
    using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));
    using TwoPairs = double __attribute__((vector_size(32), aligned(8), may_alias));
    const auto pair = [x](std::uint32_t place) { return *reinterpret_cast<const Pair*>(x + place); };
    for (Index row = begin; row < end; row += slice_height) {
      TwoPairs sums[slice_height / 2] = {};
      for (std::size_t k = start_[row / slice_height]; k < start_[row / slice_height + 1]; ++k) {
        const Step& step = steps_[k];
#pragma GCC unroll 4
        for (int r = 0; r < slice_height; r += 2)
          sums[r / 2] += *reinterpret_cast<const TwoPairs*>(step.values + 2 * r) *
                         __builtin_shufflevector(pair(step.places[r]), pair(step.places[r + 1]), 0, 1, 2, 3);
      }
#pragma GCC unroll 4
      for (int r = 0; r < slice_height; r += 2)
        *reinterpret_cast<TwoPairs*>(y + 2 * (row - begin + r)) = sums[r / 2];
    }
  }

  std::size_t bytes() const {
    return steps_.size() * sizeof(Step);
  }

private:
  struct alignas(32) Step {
    double values[2 * slice_height];
    std::uint32_t places[slice_height]; // twice the column
  };
  std::vector<std::size_t> start_;
  std::vector<Step> steps_;
};

} // namespace alisio
