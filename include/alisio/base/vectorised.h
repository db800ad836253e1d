#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace alisio {

/// Whether `vectorised` uses AVX2 and FMA: by default, whenever the processor has them.
bool uses_wide_vectors();
void allow_wide_vectors(bool allowed);

/// Treats denormal numbers as zero on this thread while it lives. Ahead of a front concentrations fall
/// through that range, where many processors are a hundred times slower.
class FlushDenormals {
#if defined(__x86_64__)
public:
  FlushDenormals() {
    _mm_setcsr(saved_ | flush_results | flush_operands);
  }
  ~FlushDenormals() {
    _mm_setcsr(saved_);
  }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

private:
  static constexpr unsigned flush_results = 0x8000, flush_operands = 0x40;
  unsigned saved_ = _mm_getcsr();
#endif
};

namespace detail {
template <typename Kernel>
#if defined(__x86_64__)
__attribute__((target("avx2,fma")))
#endif
__attribute__((flatten, noinline)) auto
with_wide_vectors(const Kernel& kernel) {
  return kernel();
}

template <typename Kernel>
__attribute__((flatten, noinline)) auto with_baseline_vectors(const Kernel& kernel) {
  return kernel();
}
} // namespace detail

/// Runs a kernel, of which the compiler makes one copy for any processor and one for AVX2.
template <typename Kernel>
auto vectorised(const Kernel& kernel) {
  [[maybe_unused]] const FlushDenormals flush;
  return uses_wide_vectors() ? detail::with_wide_vectors(kernel) : detail::with_baseline_vectors(kernel);
}

} // namespace alisio
