#include <alisio/preconditioner/frontal_blocks.h>

#include <alisio/sparse/ghost_rows.h>

#include <algorithm>

namespace alisio {
namespace {
/// The ranks factorise at the same time, and may all be on one machine.
FrontalSettings for_one_block(FrontalSettings settings, const Communicator& ranks) {
  if (ranks.size() == 1)
    return settings;
  MPI_Comm machine = MPI_COMM_SELF;
  MPI_Comm_split_type(ranks.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  settings.memory_share /= Communicator(machine).size();
  MPI_Comm_free(&machine);
  settings.supplies_missing_pivots = true;
  return settings;
}

std::vector<Index> fully_assembled(const ElementMatrices& matrices, const Layout& layout) {
  const std::vector<Index> here = matrices.appearances();
  Vector in_all(here.begin(), here.end());
  layout.update_ghosts(in_all);
  std::vector<Index> members;
  for (Index i = 0; i < layout.n_local(); ++i)
    if (here[i] == in_all[i])
      members.push_back(i);
  return members;
}

ElementMatrices restricted(const ElementMatrices& matrices, const std::vector<Index>& members) {
  const std::vector<Index> place = positions_in(members, matrices.n_unknowns);
  ElementMatrices block{count(members), {}};
  for (const auto& [unknowns, values] : matrices.elements) {
    ElementMatrix& part = block.elements.emplace_back();
    for (Index i = 0; i < count(unknowns); ++i) {
      if (place[unknowns[i]] < 0)
        continue;
      part.unknowns.push_back(place[unknowns[i]]);
      for (Index j = 0; j < count(unknowns); ++j)
        if (place[unknowns[j]] >= 0)
          part.values.push_back(values[i * unknowns.size() + j]);
    }
  }
  return block;
}
} // namespace

FrontalBlocks::FrontalBlocks(const DistributedMatrix& matrix, Ordering ordering, FrontalSettings settings)
    : layout_(matrix.layout), members_(natural_ordering(layout_->n_local())) {
  settings = for_one_block(settings, layout_->communicator());
  const SparseMatrix block = with_ghost_rows(matrix);
  layout_->communicator().agree_on_errors(
      [&] { factor_ = std::make_unique<FrontalLu>(block, order_rows(block, ordering), settings); });
}

FrontalBlocks::FrontalBlocks(const ElementMatrices& matrices, const ElementPlan& plan,
                             std::shared_ptr<const Layout> layout, FrontalSettings settings)
    : layout_(std::move(layout)), members_(fully_assembled(matrices, *layout_)) {
  settings = for_one_block(settings, layout_->communicator());
  const auto factorise = [&](const ElementMatrices& block) {
    std::visit([&](const auto& steps) { factor_ = std::make_unique<FrontalLu>(block, steps, settings); },
               plan);
  };
  layout_->communicator().agree_on_errors([&] {
    if (count(members_) == matrices.n_unknowns)
      factorise(matrices);
    else
      factorise(restricted(matrices, members_));
  });
}

void FrontalBlocks::apply(const Vector& r, Vector& z) const {
  Vector local = layout_->zeros(), part(members_.size());
  std::copy_n(r.begin(), layout_->n_owned(), local.begin());
  layout_->update_ghosts(local);
  for (std::size_t i = 0; i < members_.size(); ++i)
    part[i] = local[members_[i]];
  factor_->apply(part, local);
  std::copy_n(local.begin(), layout_->n_owned(), z.begin());
}

FrontalIndicators FrontalBlocks::indicators() const {
  const Communicator& ranks = layout_->communicator();
  FrontalIndicators all = factor_->indicators();
  all.entries = ranks.total(static_cast<GlobalIndex>(all.entries));
  all.condensed_pivots = static_cast<Index>(ranks.total(all.condensed_pivots));
  for (double* total : {&all.bytes, &all.operations})
    *total = ranks.sum(*total);
  for (double* size :
       {&all.inverse_smallest_pivot, &all.largest_in_upper, &all.mean_front, &all.forward_error})
    *size = ranks.max(*size);
  for (Index* size : {&all.largest_front, &all.most_delayed})
    *size = static_cast<Index>(ranks.max(*size));
  return all;
}

} // namespace alisio
