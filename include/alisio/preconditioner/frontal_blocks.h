#pragma once

#include <alisio/preconditioner/frontal_lu.h>
#include <alisio/sparse/distributed_matrix.h>
#include <alisio/sparse/ordering.h>

#include <variant>

namespace alisio {

/// How a front takes the elements: in one sweep, or group by group.
using ElementPlan = std::variant<std::vector<Index>, Substructures>;

/// A frontal factorisation of each rank's block, which overlaps those of its neighbours. Each rank solves on
/// its whole block and keeps the entries that it owns (restricted additive Schwarz). On one rank the block is
/// the matrix. Everything is collective.
class FrontalBlocks : public Preconditioner {
public:
  /// The block has the owned rows and those of the ghosts.
  FrontalBlocks(const DistributedMatrix& matrix, Ordering ordering, FrontalSettings settings);
  /// `matrices` are on the local vector, and include every element of each owned unknown. The block has the
  /// unknowns of which this rank has all the elements.
  FrontalBlocks(const ElementMatrices& matrices, const ElementPlan& plan,
                std::shared_ptr<const Layout> layout, FrontalSettings settings);

  void apply(const Vector& r, Vector& z) const override;
  std::size_t n_entries() const override { return factor_->n_entries(); }

  /// Over all ranks: totals of the counts, and the largest of the sizes.
  FrontalIndicators indicators() const;

private:
  std::shared_ptr<const Layout> layout_;
  /// The block's unknowns in the local vector, increasing, so that the owned ones come first.
  std::vector<Index> members_;
  std::unique_ptr<FrontalLu> factor_;
};

} // namespace alisio
