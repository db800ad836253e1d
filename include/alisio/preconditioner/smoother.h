#pragma once

#include <alisio/preconditioner/level_operator.h>
#include <alisio/preconditioner/truncated_lu.h>
#include <alisio/sparse/distributed_matrix.h>

#include <optional>
#include <string>

namespace alisio {

/// The values of the key `Smoother`.
enum class SmootherKind { automatic, truncated_ilu, ilu, jacobi, gauss_seidel, modified_ilu };

const std::vector<std::string>& smoother_names();

/// Three if any rank has a position off the plane z = 0, and otherwise two. Collective.
int dimension_of(const std::vector<Point>& positions, const Layout& layout);

struct SmootherSettings {
  SmootherKind kind = SmootherKind::automatic;
  /// α and γ of tILU₀(γ, α). Without a γ, Gauss-Seidel and modified ILU take 1 and the others 0.67.
  double truncation = 0.25;
  std::optional<double> damping;
  /// Successive sweeps run along each axis in turn, up and then down. Otherwise all follow the rows' order.
  bool lexicographic = false;
};

/// Sweeps x += γ M⁻¹ (b − A x) on one level, where M is made from each rank's own block of A.
/// Everything is collective.
class Smoother {
public:
  /// `positions` are needed for lexicographic sweeps. `automatic` is truncated ILU, unless a trial error
  /// grows under that: then it is modified ILU.
  Smoother(const DistributedMatrix& matrix, const std::vector<Point>& positions,
           const SmootherSettings& settings);

  /// x is a local vector. With `from_zero` its values are not read.
  void smooth(const Vector& b, Vector& x, int sweeps, bool from_zero) const;
  /// b − A x in the owned entries; valid until the next call.
  const Vector& residual(const Vector& b, Vector& x) const;

  SmootherKind kind() const { return kind_; }
  /// Of the matrix that is factorised, with its couplings to other ranks.
  std::size_t n_kept_entries() const { return n_kept_entries_; }
  std::size_t n_factor_entries() const;

private:
  void factorise(const SparseMatrix& matrix, const std::vector<std::vector<Index>>& orders,
                 const SmootherSettings& settings);
  bool is_stable() const;

  std::shared_ptr<const Layout> layout_;
  LevelOperator operator_;
  SmootherKind kind_;
  std::size_t n_kept_entries_ = 0;
  /// One for each direction.
  std::vector<SmoothingFactors> factors_;
  mutable Vector work_;
};

} // namespace alisio
