#include <alisio/base/isolation.h>

#include <alisio/base/failure.h>
#include <alisio/base/memory.h>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <fstream>

namespace alisio {
namespace {
/// The child's answer ends in one of these.
constexpr char succeeded = 'S', failed = 'F';

void confine_child() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGILL, SIGINT, SIGTERM})
    std::signal(signal, SIG_DFL);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
  // The parent's own exit handlers and buffers are not the child's to run and flush.
  std::atexit([] { _exit(1); });

  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  double pages = 0;
  if (rlimit limit{}; std::ifstream("/proc/self/statm") >> pages && getrlimit(RLIMIT_AS, &limit) == 0) {
    limit.rlim_cur =
        std::min(limit.rlim_cur, static_cast<rlim_t>(pages * getpagesize() + available_memory()));
    setrlimit(RLIMIT_AS, &limit);
  }
}

[[noreturn]] void serve(const std::function<std::string()>& work, int pipe) noexcept {
  confine_child();
  std::string answer;
  try {
    answer = work() + succeeded;
  } catch (const Error&) {
    answer = Failure::current().packed() + failed;
  } catch (...) {
    _exit(1);
  }
  for (std::string_view rest = answer; !rest.empty();) {
    const ssize_t n = write(pipe, rest.data(), rest.size());
    if (n < 0 && errno != EINTR)
      _exit(1);
    rest.remove_prefix(std::max<ssize_t>(n, 0));
  }
  _exit(0);
}

std::string read_to_end(int pipe) {
  std::string bytes;
  std::array<char, 65536> buffer{};
  for (ssize_t n = 0; (n = read(pipe, buffer.data(), buffer.size())) > 0 || (n < 0 && errno == EINTR);)
    bytes.append(buffer.data(), std::max<ssize_t>(n, 0));
  return bytes;
}
} // namespace

std::optional<std::string> run_isolated(const std::function<std::string()>& work) {
  std::array<int, 2> pipe{-1, -1};
  const pid_t child = pipe2(pipe.data(), O_CLOEXEC) == 0 ? fork() : -1;
  const int reason = errno;
  if (child == 0)
    serve(work, pipe[1]);
  close(pipe[1]);
  std::string answer = read_to_end(pipe[0]);
  close(pipe[0]);
  if (child < 0)
    throw Error("Cannot start a process: {}. Close other programs, or raise the limits.",
                std::strerror(reason));

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (WIFSIGNALED(status) && (WTERMSIG(status) == SIGINT || WTERMSIG(status) == SIGTERM))
    throw Error("Interrupted.");
  if (status != 0 || answer.empty())
    return std::nullopt;
  const char outcome = answer.back();
  answer.pop_back();
  if (outcome == failed)
    Failure::unpack(answer).raise();
  return answer;
}

} // namespace alisio
