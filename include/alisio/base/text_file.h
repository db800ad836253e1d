#pragma once

#include <filesystem>
#include <string>

/// The one decoding layer, through which every text file is read. Failures are InputErrors.
namespace alisio {

/// The contents of a regular file. One that exceeds `most_bytes`, or the available memory, is refused.
std::string read_bytes(const std::filesystem::path& file, std::uintmax_t most_bytes = -1);

/// Clean UTF-8 from UTF-8, UTF-16, UTF-32, Latin-1 or Windows-1252: no byte-order mark, `\n` for every line
/// break, a plain space for every kind of space, `-` for a minus sign. Binary data is refused under `name`.
std::string decode_text(std::string bytes, const std::string& name);

inline std::string read_text(const std::filesystem::path& file, std::uintmax_t most_bytes = -1) {
  return decode_text(read_bytes(file, most_bytes), file.string());
}

} // namespace alisio
