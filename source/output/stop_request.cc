#include <alisio/output/stop_request.h>

#include <alisio/output/atomic_file.h>

#include <unistd.h>

#include <atomic>
#include <ctime>

namespace alisio {
namespace {
std::atomic<std::time_t> asked_at{0};

void note(int signal) {
  // Launchers send a signal to the process and to its group, so a repetition at once means nothing.
  const std::time_t now = std::time(nullptr);
  if (asked_at == 0) {
    asked_at = now;
  } else if (signal == SIGINT && now > asked_at + 1) {
    write_fully(STDERR_FILENO, "Stopped without a new checkpoint.\n");
    _exit(1);
  }
}
} // namespace

StopRequest::StopRequest() {
  asked_at = 0;
  struct sigaction action {};
  action.sa_handler = note;
  action.sa_flags = SA_RESTART;
  for (std::size_t s = 0; s < signals.size(); ++s)
    sigaction(signals[s], &action, &previous_[s]);
}

StopRequest::~StopRequest() {
  for (std::size_t s = 0; s < signals.size(); ++s)
    sigaction(signals[s], &previous_[s], nullptr);
}

bool StopRequest::was_made() const {
  return asked_at != 0;
}

} // namespace alisio
