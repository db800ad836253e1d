#pragma once

#include <alisio/base/types.h>

#include <mpi.h>

#include <cstring>
#include <functional>
#include <string>
#include <type_traits>

namespace alisio {

/// The ranks that share a computation. A serial run is the case of one rank, in which no function here
/// calls MPI. Every function that combines values is collective.
class Communicator {
public:
  /// This process alone.
  Communicator() = default;
  explicit Communicator(MPI_Comm handle);
  /// All ranks of the run; this process alone if MPI has not been started.
  static Communicator world();

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  GlobalIndex total(GlobalIndex local) const;
  /// Entry by entry, in place and in one reduction.
  void sum(double* values, std::size_t n) const;
  void max(double* values, std::size_t n) const;
  void barrier() const;

  /// Gives every rank the contents of one rank's vector or string of plain data.
  template <typename Container>
  void broadcast(Container& items, int from = 0) const {
    using Item = typename Container::value_type;
    static_assert(std::is_trivially_copyable_v<Item>);
    std::size_t n = items.size();
    broadcast_bytes(&n, sizeof n, from);
    items.resize(n);
    broadcast_bytes(items.data(), n * sizeof(Item), from);
  }

  /// Sends outgoing[r] to rank r, and returns what each rank sent here. For set-up, not for inner loops.
  template <typename Item>
  std::vector<std::vector<Item>> exchange(const std::vector<std::vector<Item>>& outgoing) const {
    static_assert(std::is_trivially_copyable_v<Item>);
    std::vector<std::vector<Item>> incoming(size_);
    exchange_bytes(
        [&](int r) {
          return Bytes{outgoing[r].data(), outgoing[r].size() * sizeof(Item)};
        },
        [&](int r, std::size_t bytes) -> void* {
          incoming[r].resize(bytes / sizeof(Item));
          return incoming[r].data();
        });
    return incoming;
  }

  /// All ranks' items in rank order, on the first rank; nothing on the others.
  template <typename Item>
  std::vector<Item> gather(std::vector<Item> items) const {
    std::vector<std::vector<Item>> outgoing(size_);
    outgoing[0] = std::move(items);
    std::vector<Item> all;
    for (const std::vector<Item>& part : exchange(outgoing))
      all.insert(all.end(), part.begin(), part.end());
    return all;
  }

  /// All ranks' items in rank order, on every rank.
  template <typename Item>
  std::vector<Item> all_gather(std::vector<Item> items) const {
    std::vector<Item> all = gather(std::move(items));
    broadcast(all);
    return all;
  }

  /// Runs work that does not communicate. If it throws on some ranks, all throw the error of the lowest one.
  void agree_on_errors(const std::function<void()>& work) const;

  /// How many reductions this process has taken part in.
  static std::int64_t reductions();

private:
  struct Bytes {
    const void* data;
    std::size_t size;
  };
  void reduce(void* values, std::size_t n, MPI_Datatype type, MPI_Op operation) const;
  void broadcast_bytes(void* data, std::size_t size, int from) const;
  void exchange_bytes(const std::function<Bytes(int)>& outgoing,
                      const std::function<void*(int, std::size_t)>& room_for) const;

  MPI_Comm handle_ = MPI_COMM_SELF;
  int rank_ = 0;
  int size_ = 1;
};

} // namespace alisio
