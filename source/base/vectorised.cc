#include <alisio/base/vectorised.h>

namespace alisio {
namespace {
bool processor_has_wide_vectors() noexcept {
#if defined(__x86_64__)
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return false;
#endif
}

bool wide = processor_has_wide_vectors();
} // namespace

bool uses_wide_vectors() {
  return wide;
}
void allow_wide_vectors(bool allowed) {
  wide = allowed && processor_has_wide_vectors();
}

} // namespace alisio
