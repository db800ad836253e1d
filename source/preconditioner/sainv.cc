#include <alisio/preconditioner/sainv.h>

#include <alisio/preconditioner/sparse_minimiser.h>

#include <algorithm>
#include <queue>

namespace alisio {
namespace {
/// Modified Gram-Schmidt in the inner product of A, one vector z_i after the other.
class Orthogonalisation {
public:
  Orthogonalisation(const SparseMatrix& a, double drop_tolerance)
      : a_(a), tolerance_(drop_tolerance), z_(a.n_rows()), a_z_(a.n_rows()) {
    done_.n_columns = a.n_rows();
  }

  void add_vector(Index i) {
    z_.clear();
    a_z_.clear();
    change_entry(i, 1, -1, i);
    // Without dropping, z_jᵀ A z_i would equal (A z_i)_j, so only those j where that is not zero are visited.
    while (!pending_.empty()) {
      const Index j = pending_.top();
      pending_.pop();
      double product = 0;
      for (std::size_t k = done_.begin(j); k < done_.end(j); ++k)
        product += done_.values[k] * a_z_[done_.columns[k]];
      const double multiplier = product / energies_[j];
      if (std::abs(multiplier) <= tolerance_)
        continue;
      for (std::size_t k = done_.begin(j); k < done_.end(j); ++k)
        if (const double change = -multiplier * done_.values[k];
            z_[done_.columns[k]] != 0 || std::abs(change) > tolerance_)
          change_entry(done_.columns[k], change, j, i);
    }
    store(i);
  }

  SparseMatrix factor(const Vector& scaling) && {
    for (Index i = 0; i < done_.n_rows(); ++i)
      for (std::size_t k = done_.begin(i); k < done_.end(i); ++k)
        done_.values[k] *= scaling[done_.columns[k]] / std::sqrt(energies_[i]);
    return std::move(done_);
  }

private:
  /// Keeps A z in step with z, and queues the vectors between `after` and i that z has come to touch.
  void change_entry(Index place, double change, Index after, Index i) {
    z_.add(place, change);
    const Index* fresh = a_z_.end();
    a_z_.add_row(a_, place, change, i + 1);
    for (; fresh != a_z_.end(); ++fresh)
      if (*fresh > after && *fresh < i)
        pending_.push(*fresh);
  }

  void store(Index i) {
    kept_.clear();
    for (const Index j : z_)
      if (j == i || std::abs(z_[j]) > tolerance_)
        kept_.push_back(j);
      else
        a_z_.add_row(a_, j, -z_[j], i + 1);
    std::sort(kept_.begin(), kept_.end());
    double energy = 0;
    for (const Index j : kept_) {
      done_.append(j, z_[j]);
      energy += z_[j] * a_z_[j];
    }
    done_.finish_row();
    energies_.push_back(energy > 1e-14 ? energy : 1); // only if A is not positive definite
  }

  const SparseMatrix& a_;
  double tolerance_;
  SparseMatrix done_;
  Vector energies_;
  SparseAccumulator z_, a_z_;
  std::priority_queue<Index, std::vector<Index>, std::greater<>> pending_;
  std::vector<Index> kept_;
};
} // namespace

SparseMatrix sainv_factor(const SparseMatrix& matrix, double drop_tolerance) {
  const UnitDiagonalMatrix scaled(matrix);
  Orthogonalisation vectors(scaled.matrix, drop_tolerance);
  for (Index i = 0; i < matrix.n_rows(); ++i)
    vectors.add_vector(i);
  return std::move(vectors).factor(scaled.scaling);
}

} // namespace alisio
