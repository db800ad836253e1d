#include <alisio/sparse/layout.h>

#include <algorithm>

namespace alisio {

Layout::Layout(const Communicator& communicator, Index n_owned, std::vector<GlobalIndex> ghosts)
    : communicator_(communicator), n_owned_(n_owned), ghosts_(std::move(ghosts)), first_of_rank_{0} {
  std::sort(ghosts_.begin(), ghosts_.end());
  ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  ghosts_.shrink_to_fit();
  for (const Index n : communicator.all_gather<Index>({n_owned}))
    first_of_rank_.push_back(first_of_rank_.back() + n);
}

Index Layout::to_local(GlobalIndex global) const {
  if (global >= first_owned() && global < first_owned() + n_owned_)
    return static_cast<Index>(global - first_owned());
  const auto place = std::lower_bound(ghosts_.begin(), ghosts_.end(), global);
  return place != ghosts_.end() && *place == global ? n_owned_ + static_cast<Index>(place - ghosts_.begin())
                                                    : -1;
}

int Layout::owner(GlobalIndex global) const {
  const auto next = std::upper_bound(first_of_rank_.begin(), first_of_rank_.end(), global);
  return static_cast<int>(next - first_of_rank_.begin()) - 1;
}

double Layout::dot(const Vector& a, const Vector& b) const {
  double sums[4] = {}; // independent sums, so that the additions overlap
  Index i = 0;
  for (; i + 4 <= n_owned_; i += 4)
    for (int lane = 0; lane < 4; ++lane)
      sums[lane] += a[i + lane] * b[i + lane];
  for (; i < n_owned_; ++i)
    sums[0] += a[i] * b[i];
  return communicator_.sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

} // namespace alisio
