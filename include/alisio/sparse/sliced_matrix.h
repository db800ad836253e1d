#pragma once

#include <alisio/base/huge_pages.h>
#include <alisio/sparse/sparse_matrix.h>

#include <cstring>

// Sliced ELLPACK: rows go in slices of eight, padded to the slice's longest row and stored column by column,
// so that a product advances eight rows with each vector instruction. It pays if neighbouring rows are about
// equally long. Such a product is bound by memory, so values take 32 bits and columns 16. The products are
// inline, to be compiled into `vectorised` kernels.
namespace alisio {

constexpr Index slice_height = 8;

inline Index round_up_to_slices(Index n) {
  return (n + slice_height - 1) / slice_height * slice_height;
}

/// A step holds one entry from each row of a slice. A column is counted from the slice's first row, and the
/// few entries that lie too far from it are kept in a list.
template <typename Value>
struct Slices {
  struct Step {
    Value values[slice_height];
    std::int16_t offsets[slice_height];
  };
  struct FarEntry {
    Index row, column;
    Value value;
  };
  struct Start {
    std::size_t step = 0, far_entry = 0;
  };

  Slices() = default;
  /// `values` takes the place of the pattern's own.
  Slices(const SparseMatrix& pattern, const std::vector<Value>& values);

  /// Of the slice that holds a row, or of the next slice for a row just beyond one.
  const Start& start(Index row) const { return starts[(row + slice_height - 1) / slice_height]; }
  std::size_t bytes() const { return steps.size() * sizeof(Step) + far_entries.size() * sizeof(FarEntry); }

  std::vector<Start> starts;
  StreamedVector<Step> steps;
  std::vector<FarEntry> far_entries;
};

/// Single precision, for preconditioners and corrections.
class SlicedMatrix {
public:
  SlicedMatrix() = default;
  explicit SlicedMatrix(const SparseMatrix& matrix);

  /// y[i - begin] = (A x)[i] for the rows from `begin`, which starts a slice, to the end of the slice that
  /// holds row end − 1.
  void multiply(Index begin, Index end, const float* x, float* y) const {
    using Floats = float __attribute__((vector_size(32)));
    const auto* step = slices_.steps.data() + slices_.start(begin).step;
    for (Index row = begin; row < end; row += slice_height) {
      const float* const near = x + row;
      Floats sum = {};
      for (const auto* last = slices_.steps.data() + slices_.start(row + 1).step; step < last; ++step) {
        const std::int16_t* j = step->offsets;
        Floats values;
        std::memcpy(&values, step->values, sizeof values);
        sum += values * Floats{near[j[0]], near[j[1]], near[j[2]], near[j[3]],
                               near[j[4]], near[j[5]], near[j[6]], near[j[7]]};
      }
      std::memcpy(y + (row - begin), &sum, sizeof sum);
    }
    for (std::size_t k = slices_.start(begin).far_entry; k < slices_.start(end).far_entry; ++k) {
      const auto& [row, column, value] = slices_.far_entries[k];
      y[row - begin] += value * x[column];
    }
  }

  std::size_t bytes() const { return slices_.bytes(); }

private:
  Slices<float> slices_;
};

/// Two matrices with one pattern. They multiply two vectors stored as pairs, so that one index and one load
/// serve both products.
///
/// The arithmetic is in double precision, but entries are whole multiples of 2⁻³¹ of their row's largest,
/// a hundred times finer than single precision. They are rounded so that the two matrices' row sums differ
/// by what they did: if a constant vector had equal products, it has exactly equal ones here.
class SlicedMatrixPair {
public:
  SlicedMatrixPair() = default;
  SlicedMatrixPair(const SparseMatrix& first, const SparseMatrix& second);

  /// With x = (u₀, v₀, u₁, v₁, ...), gives the pairs ((first u)[i], (second v)[i]) for rows as above.
  void multiply(Index begin, Index end, const double* x, double* y) const {
    using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));
    using TwoPairs = double __attribute__((vector_size(32), aligned(8), may_alias));
    const auto* step = slices_.steps.data() + slices_.start(begin).step;
    for (Index row = begin; row < end; row += slice_height) {
      const Pair* const near = reinterpret_cast<const Pair*>(x) + row;
      TwoPairs sums[slice_height / 2] = {};
      for (const auto* last = slices_.steps.data() + slices_.start(row + 1).step; step < last; ++step) {
        __builtin_prefetch(step + 12);
#pragma GCC unroll 4
        for (int r = 0; r < slice_height; r += 2) {
          const Multiples &a = step->values[r], &b = step->values[r + 1];
          sums[r / 2] +=
              TwoPairs{double(a.first), double(a.second), double(b.first), double(b.second)} *
              __builtin_shufflevector(near[step->offsets[r]], near[step->offsets[r + 1]], 0, 1, 2, 3);
        }
      }
#pragma GCC unroll 4
      for (int r = 0; r < slice_height; r += 2) {
        const double a = quanta_[row + r], b = quanta_[row + r + 1];
        *reinterpret_cast<TwoPairs*>(y + 2 * (row - begin + r)) = sums[r / 2] * TwoPairs{a, a, b, b};
      }
    }
    for (std::size_t k = slices_.start(begin).far_entry; k < slices_.start(end).far_entry; ++k) {
      const auto& [row, column, value] = slices_.far_entries[k];
      *reinterpret_cast<Pair*>(y + 2 * (row - begin)) += quanta_[row] *
                                                         Pair{double(value.first), double(value.second)} *
                                                         reinterpret_cast<const Pair*>(x)[column];
    }
  }

  std::size_t bytes() const {
    return slices_.bytes() + quanta_.size() * sizeof(double);
  }

private:
  struct Multiples {
    std::int32_t first, second;
  };
  Slices<Multiples> slices_;
  /// What each row's entries are multiples of.
  Vector quanta_;
};

} // namespace alisio
