#pragma once

#include <alisio/krylov/preconditioner.h>
#include <alisio/preconditioner/smoother.h>

namespace alisio {

/// A level below the finest.
struct MultigridLevel {
  DistributedMatrix matrix;
  /// Takes a local vector of this level to the owned entries of the level above. Its transpose restricts.
  SparseMatrix prolongation;
  /// Of the owned unknowns; may be empty.
  std::vector<Point> positions;
};

/// The levels below a matrix, from fine to coarse.
struct MultigridHierarchy {
  std::vector<MultigridLevel> levels;
};

/// The values of the key `Cycle`: after each visit to the level below, V returns, W makes a second one, and F
/// makes a second one with a V-cycle. A level that would then cost more than the finest gets a single visit.
enum class Cycle { v, f, w };

struct CycleSettings {
  Cycle shape = Cycle::v;
  int pre_smoothing = 2, post_smoothing = 2;
};

/// One multigrid cycle from a zero guess. Collective.
class Multigrid : public Preconditioner {
public:
  /// Without a prolongation on the finest level.
  struct Level {
    const DistributedMatrix& matrix;
    const SparseMatrix* prolongation;
    const std::vector<Point>& positions;
  };

  /// `levels` run from fine to coarse, and need not outlive the call. `coarsest` solves on the last.
  Multigrid(const std::vector<Level>& levels, std::unique_ptr<Preconditioner> coarsest,
            const SmootherSettings& smoother, const CycleSettings& cycle);

  void apply(const Vector& r, Vector& z) const override;
  /// The smoothers' factors, the coarse matrices and the prolongations.
  std::size_t n_entries() const override { return n_entries_; }

  /// Of all levels but the last.
  const std::vector<Smoother>& smoothers() const { return smoothers_; }

private:
  /// A prolongation's rows are too short for loops, so its entries form one list.
  struct Weight {
    Index fine, coarse;
    float value;
  };
  struct Stage {
    std::shared_ptr<const Layout> layout;
    std::vector<Weight> prolongation;
    mutable Vector b, x;
    bool is_revisited = false;
  };
  void cycle(std::size_t level, const Vector& b, Cycle shape, bool from_zero) const;

  CycleSettings settings_;
  std::vector<Stage> stages_;
  std::vector<Smoother> smoothers_;
  std::unique_ptr<Preconditioner> coarsest_;
  std::size_t n_entries_;
};

} // namespace alisio
