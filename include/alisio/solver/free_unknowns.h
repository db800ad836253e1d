#pragma once

#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// The entries of a layout that no boundary value fixes, numbered anew in the same order.
class FreeUnknowns {
public:
  /// `fixed` covers the owned and ghost entries. Collective.
  FreeUnknowns(const Layout& whole, const std::vector<bool>& fixed);

  const std::shared_ptr<const Layout>& layout() const { return layout_; }

  /// The free ones of the owned items.
  template <typename Item>
  std::vector<Item> select(const std::vector<Item>& whole) const {
    std::vector<Item> part(layout_->n_owned());
    for (Index k = 0; k < layout_->n_owned(); ++k)
      part[k] = whole[entries_[k]];
    return part;
  }
  /// The rows of these unknowns and the columns of `columns`.
  SparseMatrix select(const SparseMatrix& whole, const FreeUnknowns& columns) const;

  /// Adds a local vector of the free unknowns to one of all entries.
  void add_to(Vector& whole, const Vector& part) const;

private:
  /// Each free unknown's index among all, and the reverse or -1.
  std::vector<Index> entries_, place_;
  std::shared_ptr<const Layout> layout_;
};

/// For each local entry that `kept` marks at its owner, its global index among all such; -1 for the others.
/// Collective.
std::vector<GlobalIndex> number_kept(const Layout& layout, const std::vector<bool>& kept);

} // namespace alisio
