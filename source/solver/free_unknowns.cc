#include <alisio/solver/free_unknowns.h>

#include <alisio/solver/partitioned_layout.h>

#include <algorithm>
#include <numeric>

namespace alisio {

std::vector<GlobalIndex> number_kept(const Layout& layout, const std::vector<bool>& kept) {
  const Communicator& communicator = layout.communicator();
  const std::vector<GlobalIndex> sizes = communicator.all_gather(
      std::vector<GlobalIndex>{std::count(kept.begin(), kept.begin() + layout.n_owned(), true)});
  double next = std::accumulate(sizes.begin(), sizes.begin() + communicator.rank(), GlobalIndex{0});
  Vector numbers = layout.zeros();
  for (Index i = 0; i < layout.n_owned(); ++i)
    numbers[i] = kept[i] ? next++ : -1;
  layout.update_ghosts(numbers);
  return {numbers.begin(), numbers.end()};
}

FreeUnknowns::FreeUnknowns(const Layout& whole, const std::vector<bool>& fixed) {
  std::vector<bool> is_free = fixed;
  is_free.flip();
  const std::vector<GlobalIndex> numbers = number_kept(whole, is_free);
  std::vector<GlobalIndex> ghosts;
  for (Index i = 0; i < whole.n_local(); ++i)
    if (numbers[i] >= 0) {
      entries_.push_back(i);
      if (i >= whole.n_owned())
        ghosts.push_back(numbers[i]);
    }
  place_ = positions_in(entries_, whole.n_local());
  const Index n_owned = count(entries_) - count(ghosts);
  layout_ = make_layout(whole.communicator(), n_owned, std::move(ghosts));
}

SparseMatrix FreeUnknowns::select(const SparseMatrix& whole, const FreeUnknowns& columns) const {
  SparseMatrix part;
  part.n_columns = columns.layout_->n_local();
  part.row_start.reserve(layout_->n_owned() + 1);
  part.columns.reserve(whole.n_entries());
  part.values.reserve(whole.n_entries());
  for (Index row = 0; row < layout_->n_owned(); ++row) {
    for (std::size_t k = whole.begin(entries_[row]); k < whole.end(entries_[row]); ++k)
      if (const Index column = columns.place_[whole.columns[k]]; column >= 0)
        part.append(column, whole.values[k]);
    part.finish_row();
  }
  return part;
}

void FreeUnknowns::add_to(Vector& whole, const Vector& part) const {
  for (Index k = 0; k < count(entries_); ++k)
    whole[entries_[k]] += part[k];
}

} // namespace alisio
