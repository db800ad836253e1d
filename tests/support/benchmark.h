#pragma once

#include <functional>
#include <string>
#include <vector>

namespace alisio::test {

/// The `main` of a benchmark that works in its own process: starts the libraries, silences the log, passes
/// the arguments on, and returns the exit status.
int run_benchmark(int argc, char** argv, const std::function<void(const std::vector<std::string>&)>& measure);

} // namespace alisio::test
