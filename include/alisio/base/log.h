#pragma once

#include <fmt/core.h>

#include <filesystem>
#include <string>
#include <vector>

/// What a run tells its user. Only the first rank speaks.
namespace alisio::log {

void write_line(const std::string& line);
void write_warning(const std::string& warning);

template <typename... Arguments>
void info(fmt::format_string<Arguments...> line, Arguments&&... arguments) {
  write_line(fmt::format(line, std::forward<Arguments>(arguments)...));
}

/// Goes to standard error, also when quiet. A repeated warning is given once.
template <typename... Arguments>
void warn(fmt::format_string<Arguments...> warning, Arguments&&... arguments) {
  write_warning(fmt::format(warning, std::forward<Arguments>(arguments)...));
}

/// The warnings so far, for the summary and the report.
const std::vector<std::string>& warnings();

void set_quiet(bool quiet);
bool is_quiet();

/// Appends what was logged so far, and all that follows, to a file.
void copy_to(const std::filesystem::path& file);

/// Ends the copy and forgets the lines and warnings so far.
void reset();

} // namespace alisio::log
