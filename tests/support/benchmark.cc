#include "support/benchmark.h"

#include <alisio/base/log.h>
#include <alisio/solver/library_session.h>

#include <cstdio>

namespace alisio::test {

int run_benchmark(int argc, char** argv,
                  const std::function<void(const std::vector<std::string>&)>& measure) try {
  const LibrarySession session;
  log::set_quiet(true);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  measure({argv + 1, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

} // namespace alisio::test
