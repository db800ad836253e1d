#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

namespace alisio {

/// Whether a file must also outlast a power cut, at the cost of waiting for the disk.
enum class Durability { cached, on_disk };

/// Writes the parts, one after the other, under another name and then renames that: the file is either
/// as it was or complete. A failure throws an Error that names the file and the cause.
void write_atomically(const std::filesystem::path& file, const std::vector<std::string_view>& parts,
                      Durability durability = Durability::cached);
void write_atomically(const std::filesystem::path& file, std::string_view contents);

/// The same for a library that writes the file itself, to the path that it is given.
void create_atomically(const std::filesystem::path& file,
                       const std::function<void(const std::filesystem::path&)>& create);

/// Writes to an open file, and returns zero or the error number.
int write_fully(int descriptor, std::string_view bytes);

/// Makes the names in a folder outlast a power cut.
void sync_folder(const std::filesystem::path& folder);

/// Throws the Error for a system call on this file that failed with `error_number`.
[[noreturn]] void throw_write_error(const std::filesystem::path& file, int error_number);

} // namespace alisio
