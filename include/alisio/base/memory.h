#pragma once

#include <string>

/// Sizes are bytes in floating point, so that a count taken from a damaged file cannot overflow them.
namespace alisio {

constexpr double bytes_per_megabyte = 1e6;

/// What this process could still allocate without swapping, within its control group and `ulimit -v`.
double available_memory();
/// The most memory that this process has had resident.
double peak_memory();

/// Throws an InputError, `<what> needs about 3.1 TB of memory, and 7.2 GB is available. <remedy>`, if so.
void require_memory(double bytes, const std::string& what, const std::string& remedy);

/// Such as `1.2 GB`, in powers of 1000.
std::string format_bytes(double bytes);

} // namespace alisio
