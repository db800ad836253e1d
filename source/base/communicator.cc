#include <alisio/base/communicator.h>

#include <alisio/base/error.h>
#include <alisio/base/failure.h>

#include <algorithm>

namespace alisio {
namespace {
std::int64_t reduction_count = 0;

/// MPI counts in int, so long messages go in pieces.
template <typename Send>
void in_pieces(std::size_t size, const Send& send) {
  constexpr std::size_t longest = std::size_t{1} << 30;
  for (std::size_t offset = 0; offset < size; offset += longest)
    send(offset, static_cast<int>(std::min(longest, size - offset)));
}
} // namespace

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

Communicator Communicator::world() {
  int started = 0, ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0 ? Communicator(MPI_COMM_WORLD) : Communicator();
}

void Communicator::reduce(void* values, std::size_t n, MPI_Datatype type, MPI_Op operation) const {
  if (size_ == 1)
    return;
  ++reduction_count;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), type, operation, handle_);
}

std::int64_t Communicator::reductions() {
  return reduction_count;
}

void Communicator::sum(double* values, std::size_t n) const {
  reduce(values, n, MPI_DOUBLE, MPI_SUM);
}
void Communicator::max(double* values, std::size_t n) const {
  reduce(values, n, MPI_DOUBLE, MPI_MAX);
}

double Communicator::sum(double value) const {
  sum(&value, 1);
  return value;
}

double Communicator::max(double value) const {
  max(&value, 1);
  return value;
}

GlobalIndex Communicator::total(GlobalIndex local) const {
  reduce(&local, 1, MPI_INT64_T, MPI_SUM);
  return local;
}

void Communicator::barrier() const {
  if (size_ > 1)
    MPI_Barrier(handle_);
}

void Communicator::broadcast_bytes(void* data, std::size_t size, int from) const {
  if (size_ > 1)
    in_pieces(size, [&](std::size_t offset, int n) {
      MPI_Bcast(static_cast<char*>(data) + offset, n, MPI_BYTE, from, handle_);
    });
}

void Communicator::exchange_bytes(const std::function<Bytes(int)>& outgoing,
                                  const std::function<void*(int, std::size_t)>& room_for) const {
  const Bytes own = outgoing(rank_);
  if (own.size > 0)
    std::memcpy(room_for(rank_, own.size), own.data, own.size);
  if (size_ == 1)
    return;

  std::vector<std::uint64_t> sizes(size_);
  for (int r = 0; r < size_; ++r)
    sizes[r] = outgoing(r).size;
  MPI_Alltoall(MPI_IN_PLACE, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, handle_);

  constexpr int tag = 7001;
  std::vector<MPI_Request> requests;
  for (int r = 0; r < size_; ++r) {
    if (r == rank_)
      continue;
    char* room = static_cast<char*>(room_for(r, sizes[r]));
    in_pieces(sizes[r], [&](std::size_t offset, int n) {
      MPI_Irecv(room + offset, n, MPI_BYTE, r, tag, handle_, &requests.emplace_back());
    });
    const Bytes message = outgoing(r);
    in_pieces(message.size, [&](std::size_t offset, int n) {
      MPI_Isend(static_cast<const char*>(message.data) + offset, n, MPI_BYTE, r, tag, handle_,
                &requests.emplace_back());
    });
  }
  MPI_Waitall(count(requests), requests.data(), MPI_STATUSES_IGNORE);
}

void Communicator::agree_on_errors(const std::function<void()>& work) const {
  if (size_ == 1)
    return work();

  std::string failure;
  try {
    work();
  } catch (...) {
    failure = Failure::current().packed();
  }
  const auto first = static_cast<int>(min(failure.empty() ? size_ : rank_));
  if (first == size_)
    return;
  broadcast(failure, first);
  Failure::unpack(failure).raise();
}

} // namespace alisio
