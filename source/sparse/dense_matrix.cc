#include <alisio/sparse/dense_matrix.h>

#include <alisio/base/error.h>

extern "C" {
void dgesv_(const int* n, const int* n_right_hand_sides, double* a, const int* lda, int* pivots, double* b,
            const int* ldb, int* info);
void dsyev_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
            double* eigenvalues, double* work, const int* n_work, int* info, std::size_t job_length,
            std::size_t triangle_length);
}

namespace alisio {

DenseMatrix DenseMatrix::inverse() const {
  DenseMatrix factor = *this, result(size_);
  for (Index i = 0; i < size_; ++i)
    result(i, i) = 1;
  std::vector<int> pivots(size_);
  int info = 0;
  dgesv_(&size_, &size_, factor.values_.data(), &size_, pivots.data(), result.values_.data(), &size_, &info);
  if (info != 0)
    throw NumericalError("A dense matrix of size {} is singular.", size_);
  return result;
}

Vector DenseMatrix::diagonalise() {
  const int n_work = 3 * size_;
  Vector eigenvalues(size_), work(n_work);
  int info = 0;
  dsyev_("V", "U", &size_, values_.data(), &size_, eigenvalues.data(), work.data(), &n_work, &info, 1, 1);
  if (info != 0)
    throw NumericalError("The eigenvalues of a dense matrix of size {} did not converge.", size_);
  return eigenvalues;
}

} // namespace alisio
