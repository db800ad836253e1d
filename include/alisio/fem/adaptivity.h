#pragma once

#include <alisio/fem/field_transfer.h>

namespace alisio {

/// The subsection `Adaptivity`.
struct AdaptivitySettings {
  static AdaptivitySettings read(const Section& root);

  bool enabled() const { return levels > 0; }
  /// Throws an InputError if it is enabled for a mesh that cannot be adapted, such as one of simplices.
  void check(const Domain& domain) const;

  /// Cells stay between the level of `Mesh/Refinements` and this many levels above it.
  int levels = 0;
  /// Thresholds of the indicator.
  double refine_above = 0.02, coarsen_below = 0.005;
  /// Layers of cells around a marked one that are treated like it, which gives a front room to move.
  int margin = 2;
  Setting origin = {};
};

/// For each owned cell, the difference between a field's largest and smallest value on it, over `scale`.
Vector variation_in_cells(const Space& space, const Vector& field, double scale);

/// Refines and coarsens cells by one level according to their indicators, rebalances the ranks, replaces
/// `space` and carries the fields over. Returns false, with nothing touched, if no cell changes. Otherwise
/// all that was built on the old space must be built again. The new mesh does not depend on the number of
/// ranks. Collective.
bool adapt(Domain& domain, Space& space, const Vector& indicators, const AdaptivitySettings& settings,
           std::vector<CarriedField> fields = {});

/// This rank's share of the refinement, as bytes.
std::string save_refinement(const Domain& domain);

/// Refines a new domain to what `n_shares` ranks saved; each share is read by one rank. Throws an InputError
/// if they belong to another mesh. Collective.
void restore_refinement(Domain& domain, int n_shares, const std::function<std::string(int)>& share);

} // namespace alisio
