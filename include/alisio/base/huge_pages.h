#pragma once

#include <cstdlib>
#include <vector>

namespace alisio {

/// Aligned to a cache line, and on huge pages if it is large and the system grants them. Free it with
/// std::free.
void* allocate_for_streaming(std::size_t bytes);

/// For arrays that every step of a march reads from end to end, where small pages cost address translations.
template <typename Item>
struct StreamingAllocator {
  using value_type = Item;

  StreamingAllocator() = default;
  template <typename Other>
  StreamingAllocator(const StreamingAllocator<Other>&) {}

  Item* allocate(std::size_t n) { return static_cast<Item*>(allocate_for_streaming(n * sizeof(Item))); }
  void deallocate(Item* items, std::size_t) { std::free(items); }
  bool operator==(const StreamingAllocator&) const { return true; }
  bool operator!=(const StreamingAllocator&) const { return false; }
};

template <typename Item>
using StreamedVector = std::vector<Item, StreamingAllocator<Item>>;

} // namespace alisio
