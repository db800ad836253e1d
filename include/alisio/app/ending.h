#pragma once

#include <alisio/base/communicator.h>
#include <alisio/base/failure.h>

namespace alisio {

/// On standard error.
void show(const Failure& failure);

/// Makes a crash, an interruption and an exception that escapes a thread end with a message and status 1.
void report_fatal_signals();

/// Ends all ranks with one message, whether all of them have failed or only some.
class FailureChannel {
public:
  /// Collective.
  explicit FailureChannel(const Communicator& world);
  ~FailureChannel();
  FailureChannel(const FailureChannel&) = delete;
  FailureChannel& operator=(const FailureChannel&) = delete;

  /// Returns the exit status if all ranks call this within a few seconds. Otherwise the others are waiting
  /// for this one in some exchange, and the job is aborted.
  int report(const Failure& failure) const;

private:
  /// Its own, so that its messages never meet those of the interrupted work.
  MPI_Comm handle_ = MPI_COMM_NULL;
};

} // namespace alisio
