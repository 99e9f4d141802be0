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

/// sum = weights[0] * vector_of(0) + weights[1] * vector_of(1) + ..., for Eigen's vectors.
template <typename Weights, typename VectorOf, typename Sum>
void weighted_sum(const Weights& weights, VectorOf vector_of, Sum&& sum) {
  for_each_slab(sum.size(), [&](std::ptrdiff_t first, std::ptrdiff_t count) {
    sum.segment(first, count) = weights[0] * vector_of(0).segment(first, count);
    for (std::ptrdiff_t i = 1; i < weights.size(); ++i) {
      sum.segment(first, count) += weights[i] * vector_of(i).segment(first, count);
    }
  });
}

}  // namespace bmoll
