#pragma once

#include <algorithm>
#include <cstddef>

namespace bmoll {

/// So many entries of a dozen vectors stay in the nearest caches.
inline constexpr std::ptrdiff_t slab_size = 1024;

/// Calls visit(first, count) on each slab of 0 .. size - 1. Long vectors come from memory at a
/// fraction of the cache's speed, so several operations on them are best done a slab at a time.
template <typename Visit>
void for_each_slab(std::ptrdiff_t size, Visit visit) {
  for (std::ptrdiff_t first = 0; first < size; first += slab_size) {
    visit(first, std::min(slab_size, size - first));
  }
}

}  // namespace bmoll
