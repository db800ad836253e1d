#include <alisio/base/memory.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>

#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>

namespace alisio {
namespace {
constexpr double kibibyte = 1024;

/// The number that follows `label` at the start of a line in one of the kernel's files.
std::optional<double> kernel_number(const std::filesystem::path& file, std::string_view label = {}) {
  std::ifstream in(file);
  for (std::string line; std::getline(in, line);)
    if (starts_with(line, label)) {
      std::string_view rest = std::string_view(line).substr(label.size());
      return parse_number(take_word(rest));
    }
  return std::nullopt;
}

double process_bytes(std::string_view label) {
  return kibibyte * kernel_number("/proc/self/status", label).value_or(0);
}

/// Containers and batch systems limit a control group, or one of its ancestors. Cached files do not count.
double within_control_group(double bytes) {
  std::ifstream in("/proc/self/cgroup");
  for (std::string line; std::getline(in, line);) {
    if (!starts_with(line, "0::/"))
      continue;
    for (std::filesystem::path group = line.substr(4);; group = group.parent_path()) {
      const std::filesystem::path folder = "/sys/fs/cgroup" / group;
      if (const auto limit = kernel_number(folder / "memory.max"))
        bytes = std::min(bytes, *limit - kernel_number(folder / "memory.stat", "anon ").value_or(0));
      if (!group.has_relative_path())
        break;
    }
  }
  return bytes;
}
} // namespace

double available_memory() {
  const auto unused = kernel_number("/proc/meminfo", "MemAvailable:");
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  double bytes = within_control_group(unused ? kibibyte * *unused : installed);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - process_bytes("VmSize:"));
  return std::max(bytes, 0.0);
}

double peak_memory() {
  return process_bytes("VmHWM:");
}

void require_memory(double bytes, const std::string& what, const std::string& remedy) {
  constexpr double not_worth_asking = 1e7;
  if (bytes < not_worth_asking)
    return;
  if (const double available = available_memory(); !(bytes <= available))
    throw InputError("{} needs about {} of memory, and {} is available. {}", what, format_bytes(bytes),
                     format_bytes(available), remedy);
}

std::string format_bytes(double bytes) {
  constexpr std::array units{"bytes", "kB", "MB", "GB", "TB", "PB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit)
    bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

} // namespace alisio
