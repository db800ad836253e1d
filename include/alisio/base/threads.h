#pragma once

#include <alisio/base/types.h>

#include <functional>

namespace alisio {

/// The number of threads that each rank may use: one, unless `--threads` says otherwise.
int thread_count();
void set_thread_count(int threads);

/// Calls work(begin, end) for pieces of at most `grain` indices that cover [0, n), on all threads, and
/// returns when they are done. An exception in a piece is thrown here.
///
/// Threads take pieces as they become free and the caller takes its share, so a thread that the system
/// does not schedule delays nobody. A hand-over costs under a microsecond, which suits a time march.
/// Calls from within a piece, or from a second thread meanwhile, run on their calling thread.
void parallel_for(Index n, Index grain, const std::function<void(Index, Index)>& work);

} // namespace alisio
