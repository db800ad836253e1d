#pragma once

#include <alisio/sparse/sparse_matrix.h>

#include <functional>

// The tools that the sparse approximate inverses share.
namespace alisio {

/// S A S with a unit diagonal, without the columns beyond the rows. The diagonal of A must be positive.
struct UnitDiagonalMatrix {
  explicit UnitDiagonalMatrix(const SparseMatrix& unscaled);
  SparseMatrix matrix;
  Vector scaling;
};

/// A long vector with few nonzeros, which is cleared at the cost of those few.
class SparseAccumulator {
public:
  explicit SparseAccumulator(Index n) : values_(n), is_listed_(n), indices_(n + 1) {}

  double operator[](Index i) const { return values_[i]; }
  const double* values() const { return values_.data(); }
  /// The indices that have been added to, in the order of their first addition.
  const Index* begin() const { return indices_.data(); }
  const Index* end() const { return indices_.data() + size_; }

  void add(Index i, double value) {
    values_[i] += value;
    indices_[size_] = i;
    size_ += !is_listed_[i];
    is_listed_[i] = true;
  }
  /// Adds factor × row i of the matrix, in the columns below `limit`.
  void add_row(const SparseMatrix& matrix, Index i, double factor, Index limit);
  double squared_norm() const;
  void clear();

private:
  Vector values_;
  std::vector<std::int16_t> is_listed_; // not char, which the compiler must assume to alias everything
  std::vector<Index> indices_;
  std::size_t size_ = 0;
};

/// Minimises mᵀ N m − 2 cᵀ m over sparse m, for a positive definite N. The pattern of m grows by one index at
/// a time, and the Cholesky factor of N on the pattern by one row.
class SparseMinimiser {
public:
  using Entry = std::function<double(Index, Index)>;
  struct Candidate {
    Index index;
    /// (c − N m)_j for the present m.
    double gradient;
    /// N_jj
    double diagonal;
  };

  explicit SparseMinimiser(Entry n) : n_(std::move(n)) {}

  /// Back to m = 0.
  void clear();
  /// Shortlists the candidates that would gain most on their own, passing over those in the pattern.
  void shortlist(std::vector<Candidate>& candidates, int length);
  /// Adds the index of the shortlist that lowers the function most, and returns by how much: gradient² / d_j,
  /// where d_j is the part of N_jj that the pattern does not account for. Zero if none gains more than
  /// `least`.
  double add_best(double least);

  const std::vector<Index>& pattern() const { return pattern_; }
  /// The entries of m on the pattern.
  const Vector& solve();

private:
  struct Listed {
    Candidate candidate;
    double d;
    /// The row that it would add to the factor.
    Vector row;
  };
  void extend(Listed& listed, Index position) const;

  Entry n_;
  std::vector<Index> pattern_;
  /// The factor L row after row, and L⁻¹ c.
  Vector factor_, forward_, solution_;
  std::vector<Listed> listed_;
  Index n_listed_ = 0;
};

/// Calls work(next) once on each thread, where next() hands out the numbers below n, and then -1. So a thread
/// sets up its work space once.
void share_tasks(Index n, const std::function<void(const std::function<Index()>& next)>& work);

} // namespace alisio
