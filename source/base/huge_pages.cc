#include <alisio/base/huge_pages.h>

#include <sys/mman.h>

#include <new>

namespace alisio {

void* allocate_for_streaming(std::size_t bytes) {
  constexpr std::size_t line = 64, huge_page = std::size_t{2} << 20;
  const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : line;
  const std::size_t size = (bytes / alignment + 1) * alignment;
  void* memory = std::aligned_alloc(alignment, size);
  if (memory == nullptr)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page)
    madvise(memory, size, MADV_HUGEPAGE); // only advice: a refusal changes nothing but speed
#endif
  return memory;
}

} // namespace alisio
