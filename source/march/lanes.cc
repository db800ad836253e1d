#include <alisio/march/lanes.h>

#include <alisio/march/interleaving.h>

namespace alisio {

BundleExchange::BundleExchange(const DistributedMatrix& graph)
    : n_owned_(graph.layout->n_owned()), layout_(interleaved_layout(*graph.layout, Lanes::size)),
      messages_(layout_->zeros()) {
  for (Index i = 0; i < n_owned_; ++i)
    if (graph.rows.columns[graph.rows.end(i) - 1] >= n_owned_)
      shared_nodes_.push_back(i);
}

void BundleExchange::update_ghosts(Bundle& bundle) {
  for (const Index i : shared_nodes_)
    for (int lane = 0; lane < Lanes::size; ++lane)
      messages_[Lanes::size * i + lane] = bundle[i][lane];
  layout_->update_ghosts(messages_);
  for (Index i = n_owned_; i < count(bundle); ++i)
    for (int lane = 0; lane < Lanes::size; ++lane)
      bundle[i].values[lane] = messages_[Lanes::size * i + lane];
}

Lanes BundleExchange::sum(const Lanes& local) const {
  double sums[] = {local[0], local[1], local[2], local[3]};
  layout_->communicator().sum(sums, Lanes::size);
  return {Lanes::Register{sums[0], sums[1], sums[2], sums[3]}};
}

} // namespace alisio
