#pragma once

#include <alisio/base/communicator.h>

#include <memory>

namespace alisio {

/// An entry by its global indices.
struct GlobalEntry {
  GlobalIndex row, column;
  double value;
};

/// How a vector is spread over the ranks. Each rank owns one run of global indices, in rank order. Its local
/// vector holds the owned entries first, then copies (ghosts) of those that it reads from other ranks.
/// `make_layout` in solver/partitioned_layout.h builds one for several ranks.
class Layout {
public:
  /// All entries on this process.
  explicit Layout(Index n_entries) : Layout(Communicator(), n_entries, {}) {}
  virtual ~Layout() = default;

  const Communicator& communicator() const { return communicator_; }
  Index n_owned() const { return n_owned_; }
  Index n_local() const { return n_owned_ + count(ghosts_); }
  GlobalIndex n_global() const { return first_of_rank_.back(); }
  GlobalIndex first_owned() const { return first_of_rank_[communicator_.rank()]; }
  /// The ghosts' global indices, increasing.
  const std::vector<GlobalIndex>& ghosts() const { return ghosts_; }

  GlobalIndex to_global(Index i) const { return i < n_owned_ ? first_owned() + i : ghosts_[i - n_owned_]; }
  /// -1 for an entry that is neither owned nor a ghost.
  Index to_local(GlobalIndex global) const;
  int owner(GlobalIndex global) const;

  /// A local vector of zeros, with room for the ghosts.
  Vector zeros() const { return Vector(n_local(), 0.0); }

  /// Copies the owners' values into the ghost entries of a local vector. Collective.
  virtual void update_ghosts(Vector& /*values*/) const {}
  /// Adds the ghost entries to their owners' entries, then updates the ghosts: the last step of an assembly.
  virtual void sum_contributions(Vector& /*values*/) const {}

  /// Over the owned entries of all ranks.
  double dot(const Vector& a, const Vector& b) const;
  double norm(const Vector& a) const { return std::sqrt(dot(a, a)); }

protected:
  Layout(const Communicator& communicator, Index n_owned, std::vector<GlobalIndex> ghosts);

private:
  Communicator communicator_;
  Index n_owned_;
  std::vector<GlobalIndex> ghosts_;
  std::vector<GlobalIndex> first_of_rank_;
};

} // namespace alisio
