#include <alisio/preconditioner/explicit_inverse.h>

#include <alisio/base/threads.h>

namespace alisio {
namespace {
void multiply_on_all_threads(const SparseMatrix& matrix, const Vector& x, Vector& y) {
  parallel_for(matrix.n_rows(), 4096, [&](Index first, Index last) {
    for (Index i = first; i < last; ++i)
      y[i] = matrix.row_times(i, x.data());
  });
}
} // namespace

void ExplicitInverse::apply(const Vector& r, Vector& z) const {
  multiply_on_all_threads(inverse_, r, z);
}

void FactoredInverse::apply(const Vector& r, Vector& z) const {
  multiply_on_all_threads(factor_, r, half_way_);
  multiply_on_all_threads(transposed_, half_way_, z);
}

} // namespace alisio
