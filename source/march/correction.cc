#include <alisio/march/correction.h>

#include <alisio/base/error.h>
#include <alisio/base/vectorised.h>
#include <alisio/march/approximate_inverses.h>

#include <algorithm>

namespace alisio {
namespace {
float dot(const float* a, const float* b, Index n) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index i = 0; i < n; ++i)
    sum += a[i] * b[i];
  return sum;
}
} // namespace

Correction::Correction(const DistributedMatrix& matrix, const ActiveSet& active, FrontExchange& exchange)
    : communicator_(matrix.layout->communicator()), active_(active), exchange_(exchange),
      matrix_(matrix.rows), residual_(round_up_to_slices(matrix.layout->n_local()), 0), halfway_(residual_),
      direction_(residual_), image_(residual_), block_sums_(active.n_blocks(), 0) {
  const ApproximateInverses inverses(matrix);
  factor_ = SlicedMatrix(inverses.factor);
  factor_transposed_ = SlicedMatrix(inverses.factor_transposed);
  thin_inverse_ = SlicedMatrix(inverses.thin);
  n_entries_ = inverses.factor.n_entries() + inverses.thin.n_entries();
}

template <typename Kernel>
double Correction::sum_over_blocks(const Kernel& kernel) {
  active_.for_each(
      [&](Index block, NodeRange nodes) { block_sums_[block] = vectorised([&] { return kernel(nodes); }); });
  return communicator_.sum(active_.sum(block_sums_));
}

/// p = Gᵀ (G r) + β p, on this rank and in the ghosts of the others.
void Correction::update_direction(float beta) {
  exchange_.update_ghosts(halfway_.data());
  active_.for_each([&](Index, NodeRange nodes) {
    vectorised([&] {
      float *const z = &image_[nodes.begin], *const p = &direction_[nodes.begin];
      factor_transposed_.multiply(nodes.begin, nodes.end, halfway_.data(), z);
#pragma omp simd
      for (Index i = 0; i < nodes.size(); ++i)
        p[i] = z[i] + beta * p[i];
    });
  });
  exchange_.update_ghosts(direction_.data());
}

double Correction::solve(double target, int max_iterations, double unit, double* x, std::size_t stride) {
  double norm = 0, last_energy = 0;
  for (int iteration = 0; iteration < max_iterations && (iteration == 0 || norm > target); ++iteration) {
    ++iterations_;
    exchange_.update_ghosts(residual_.data());
    const double energy = sum_over_blocks([&](NodeRange nodes) {
      float* const t = &halfway_[nodes.begin];
      factor_.multiply(nodes.begin, nodes.end, residual_.data(), t);
      return dot(t, t, nodes.size());
    });
    if (energy == 0)
      return 0;
    update_direction(iteration == 0 ? 0 : static_cast<float>(energy / last_energy));
    last_energy = energy;

    const double curvature = sum_over_blocks([&](NodeRange nodes) {
      matrix_.multiply(nodes.begin, nodes.end, direction_.data(), &image_[nodes.begin]);
      return dot(&direction_[nodes.begin], &image_[nodes.begin], nodes.size());
    });
    if (curvature <= 0)
      throw NumericalError(
          "The matrix of the time step is not positive definite. Shorten Time/Step, and give the "
          "boundaries where the flow enters the type `value` or `inflow`.");
    const auto alpha = static_cast<float>(energy / curvature);
    norm = std::sqrt(sum_over_blocks([&](NodeRange nodes) {
      float* const r = &residual_[nodes.begin];
      const float *const p = &direction_[nodes.begin], *const q = &image_[nodes.begin];
      const double length = unit * alpha;
      double* const solution = x + stride * nodes.begin;
      for (Index i = 0; i < nodes.size(); ++i)
        solution[stride * i] += length * p[i];
#pragma omp simd
      for (Index i = 0; i < nodes.size(); ++i)
        r[i] -= alpha * q[i];
      return dot(r, r, nodes.size());
    }));
  }
  return norm;
}

void Correction::clear(NodeRange nodes) {
  for (Floats* vector : {&residual_, &halfway_, &direction_})
    std::fill(vector->begin() + nodes.begin, vector->begin() + nodes.end, 0);
}

} // namespace alisio
