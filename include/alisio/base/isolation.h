#pragma once

#include <functional>
#include <optional>
#include <string>

namespace alisio {

/// Runs a library that may crash or exit on bad input in a child process, which prints nothing, may use only
/// the available memory, and ends with this one. Returns what the work returns, or nothing if it died.
/// An Error that the work throws is thrown here. The work must not use MPI, threads or the log.
std::optional<std::string> run_isolated(const std::function<std::string()>& work);

} // namespace alisio
