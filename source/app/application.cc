#include <alisio/app/application.h>

#include <alisio/app/command_line.h>
#include <alisio/app/ending.h>
#include <alisio/base/log.h>
#include <alisio/base/threads.h>
#include <alisio/solver/library_session.h>

#include <iostream>

namespace alisio {

int run_application(int argc, const char* const* argv) {
  // Help needs no libraries. A mistake waits for them, so that only one rank reports it.
  CommandLine line;
  std::exception_ptr mistake;
  try {
    line = CommandLine::parse({argv + 1, argv + argc});
  } catch (...) {
    mistake = std::current_exception();
  }
  if (!line.answer.empty())
    return std::cout << line.answer << std::flush ? 0 : 1;

  report_fatal_signals();
  const LibrarySession session;
  report_fatal_signals(); // again, since MPI installs handlers of its own
  const FailureChannel failures(Communicator::world());
  try {
    if (mistake)
      std::rethrow_exception(mistake);
    log::set_quiet(line.quiet);
    set_thread_count(line.threads);
    line.invocation.run.communicator = Communicator::world();
    line.command->execute(line.invocation);
    return 0;
  } catch (...) {
    return failures.report(Failure::current());
  }
}

} // namespace alisio
