#pragma once

#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// The values of four fields at one node. They fill a vector register, so that one pass over a matrix serves
/// all four with no gathering. The functions are inline, to be compiled into `vectorised` kernels.
struct alignas(32) Lanes {
  static constexpr int size = 4;
  using Register = double __attribute__((vector_size(size * sizeof(double))));

  Register values = {};

  double operator[](int lane) const { return values[lane]; }
  Lanes& operator+=(const Lanes& other) {
    values += other.values;
    return *this;
  }
};

inline Lanes operator+(const Lanes& a, const Lanes& b) {
  return {a.values + b.values};
}
inline Lanes operator-(const Lanes& a, const Lanes& b) {
  return {a.values - b.values};
}
inline Lanes operator*(const Lanes& a, const Lanes& b) {
  return {a.values * b.values};
}
inline Lanes operator*(double factor, const Lanes& a) {
  return {factor * a.values};
}

inline bool any_exceeds(const Lanes& a, const Lanes& limit) {
  return a[0] > limit[0] || a[1] > limit[1] || a[2] > limit[2] || a[3] > limit[3];
}

/// Four fields as a local vector.
using Bundle = std::vector<Lanes>;

inline Lanes row_times(const SparseMatrix& matrix, Index i, const Bundle& x) {
  const double* const values = matrix.values.data();
  const Index* const columns = matrix.columns.data();
  const Lanes* const lanes = x.data();
  Lanes even, odd;
  std::size_t k = matrix.begin(i);
  const std::size_t end = matrix.end(i);
  for (; k + 1 < end; k += 2) {
    even += values[k] * lanes[columns[k]];
    odd += values[k + 1] * lanes[columns[k + 1]];
  }
  if (k < end)
    even += values[k] * lanes[columns[k]];
  return even + odd;
}

/// What bundles need of the other ranks. All is collective.
class BundleExchange {
public:
  explicit BundleExchange(const DistributedMatrix& graph);

  void update_ghosts(Bundle& bundle);
  Lanes sum(const Lanes& local) const;

private:
  Index n_owned_;
  /// The owned nodes that other ranks read, and a local vector of single numbers in which they travel.
  std::vector<Index> shared_nodes_;
  std::shared_ptr<const Layout> layout_;
  Vector messages_;
};

} // namespace alisio
