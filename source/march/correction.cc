#include <alisio/march/correction.h>

#include <alisio/base/error.h>
#include <alisio/base/vectorised.h>
#include <alisio/preconditioner/fsai.h>
#include <alisio/sparse/dense_matrix.h>

#include <algorithm>

namespace alisio {
namespace {

/// Row i of the inverse of the small matrix that node i forms with its most strongly coupled neighbours:
/// a third of them, and for all rows equally many, so that no slice needs padding.
SparseMatrix thin_inverse(const DistributedMatrix& distributed) {
  const SparseMatrix& matrix = distributed.rows;
  const Index n = matrix.n_rows();
  const auto width = static_cast<int>(std::max<std::size_t>(4, matrix.n_entries() / std::max(n, 1) / 3));
  Vector diagonal = matrix.diagonal();
  distributed.layout->update_ghosts(diagonal);
  // The coupling of two ghosts is not known here, and is left out.
  const auto entry = [&](Index i, Index j) {
    return i == j ? diagonal[i] : std::min(i, j) < n ? matrix(std::min(i, j), std::max(i, j)) : 0;
  };
  SparseMatrix inverse;
  inverse.n_columns = matrix.n_columns;
  std::vector<std::pair<double, Index>> strongest;
  for (Index i = 0; i < n; ++i) {
    strongest.clear();
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      strongest.emplace_back(-std::pow(matrix.values[k], 2) / diagonal[matrix.columns[k]], matrix.columns[k]);
    const int m = std::min(width, count(strongest));
    std::partial_sort(strongest.begin(), strongest.begin() + m, strongest.end());
    std::sort(strongest.begin(), strongest.begin() + m, [](auto a, auto b) { return a.second < b.second; });

    DenseMatrix local(m);
    Index own = 0;
    for (int r = 0; r < m; ++r) {
      own = strongest[r].second == i ? r : own;
      for (int c = 0; c < m; ++c)
        local(r, c) = entry(strongest[r].second, strongest[c].second);
    }
    local = local.inverse();
    for (int c = 0; c < m; ++c)
      inverse.append(strongest[c].second, local(own, c));
    inverse.finish_row();
  }
  return inverse;
}

float dot(const float* a, const float* b, Index n) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index i = 0; i < n; ++i)
    sum += a[i] * b[i];
  return sum;
}
} // namespace

Correction::Correction(const DistributedMatrix& matrix, const ActiveSet& active)
    : layout_(matrix.layout), active_(active), matrix_(matrix.rows),
      residual_(round_up_to_slices(layout_->n_local()), 0), halfway_(residual_), direction_(residual_),
      image_(residual_), messages_(layout_->zeros()), block_sums_(active.n_blocks(), 0) {
  const SparseMatrix factor = fsai_factor(matrix.rows), thin = thin_inverse(matrix);
  factor_ = SlicedMatrix(factor);
  factor_transposed_ = SlicedMatrix(factor.transposed());
  thin_inverse_ = SlicedMatrix(thin);
  n_entries_ = factor.n_entries() + thin.n_entries();
  for (Index i = 0; i < layout_->n_owned(); ++i)
    if (matrix.rows.columns[matrix.rows.end(i) - 1] >= layout_->n_owned())
      shared_nodes_.push_back(i);
}

template <typename Kernel>
double Correction::sum_over_blocks(const Kernel& kernel) {
  active_.for_each(
      [&](Index block, NodeRange nodes) { block_sums_[block] = vectorised([&] { return kernel(nodes); }); });
  return layout_->communicator().sum(active_.sum(block_sums_));
}

/// p = Gᵀ (G r) + β p, on this rank and in the ghosts of the others.
void Correction::update_direction(float beta) {
  active_.for_each([&](Index, NodeRange nodes) {
    vectorised([&] {
      float *const z = &image_[nodes.begin], *const p = &direction_[nodes.begin];
      factor_transposed_.multiply(nodes.begin, nodes.end, halfway_.data(), z);
#pragma omp simd
      for (Index i = 0; i < nodes.size(); ++i)
        p[i] = z[i] + beta * p[i];
    });
  });
  for (const Index i : shared_nodes_)
    messages_[i] = direction_[i];
  layout_->update_ghosts(messages_);
  std::copy(messages_.begin() + layout_->n_owned(), messages_.end(), direction_.begin() + layout_->n_owned());
}

double Correction::solve(double target, int max_iterations, double unit, double* x, std::size_t stride) {
  double norm = 0, last_energy = 0;
  for (int iteration = 0; iteration < max_iterations && (iteration == 0 || norm > target); ++iteration) {
    ++iterations_;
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
