#include <alisio/krylov/lanczos.h>

#include <alisio/base/error.h>
#include <alisio/sparse/layout.h>

#include <random>

// LAPACK: selected eigenpairs of a symmetric tridiagonal matrix.
extern "C" void dstevx_(const char* job, const char* range, const int* n, double* diagonal,
                        double* off_diagonal, const double* low, const double* high, const int* first,
                        const int* last, const double* tolerance, int* n_found, double* values,
                        double* vectors, const int* stride, double* work, int* integer_work, int* failed,
                        int* info, std::size_t, std::size_t);

namespace alisio {
namespace {
/// The Ritz value of the given rank, from one. The last β couples the tridiagonal matrix to what it leaves
/// out.
EigenvalueEstimate ritz_value(Vector alphas, Vector betas, int rank) {
  const int n = count(alphas);
  const double coupling = betas.back(), zero = 0;
  Vector values(n), vector(n), work(5 * n);
  std::vector<int> integer_work(5 * n), failed(n);
  int n_found = 0, info = 0;
  dstevx_("V", "I", &n, alphas.data(), betas.data(), &zero, &zero, &rank, &rank, &zero, &n_found,
          values.data(), vector.data(), &n, work.data(), integer_work.data(), failed.data(), &info, 1, 1);
  return {values[0], coupling * (info == 0 ? std::abs(vector.back()) : 1)};
}
} // namespace

SpectrumEnds extreme_eigenvalues(Index n, const LinearMap& a, const LinearMap& b_inverse, int max_steps,
                                 const std::function<bool(const SpectrumEnds&)>& is_enough) {
  if (n == 0)
    return {};
  const Layout layout(n);
  Vector v(n), r(n), b_v(n), last_b_v(n), alphas, betas;
  const auto next_vector = [&] { // v = B⁻¹ r; returns its length in B's norm
    if (b_inverse)
      b_inverse(r, v);
    else
      v = r;
    return std::sqrt(std::max(layout.dot(r, v), 0.0));
  };
  std::minstd_rand random; // seeded alike in every run
  for (double& entry : r)
    entry = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;

  for (double beta = next_vector(), size = 0;;) {
    std::swap(b_v, last_b_v);
    for (Index i = 0; i < n; ++i) {
      v[i] /= beta;
      b_v[i] = r[i] / beta;
    }
    a(v, r);
    const double alpha = layout.dot(v, r);
    for (Index i = 0; i < n; ++i)
      r[i] -= alpha * b_v[i] + beta * last_b_v[i];
    beta = next_vector();
    if (!std::isfinite(alpha + beta))
      throw NumericalError("The search for eigenvalues met a number that is not finite. Scale the matrix.");
    alphas.push_back(alpha);
    betas.push_back(beta);
    size = std::max(size, std::abs(alpha) + beta);

    const int steps = count(alphas);
    const bool is_last = steps >= max_steps || beta <= 1e-13 * size;
    if (is_last || steps % 10 == 0) {
      const SpectrumEnds ends = {ritz_value(alphas, betas, 1), ritz_value(alphas, betas, steps)};
      if (is_last || is_enough(ends))
        return ends;
    }
  }
}

} // namespace alisio
