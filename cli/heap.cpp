#include "cli/heap.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <thread>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace bmoll::cli {

#ifdef __GLIBC__
namespace {

constexpr std::size_t megabyte = 1 << 20;
constexpr std::size_t huge_page = 2 * megabyte;
constexpr std::size_t padding = 256 * megabyte;

/// Grows the heap until it has `bytes` free, and asks for huge pages there.
void grow_heap(std::size_t bytes) {
  void* volatile block = std::malloc(bytes);
  const auto start = reinterpret_cast<std::uintptr_t>(block);
  const auto end = reinterpret_cast<std::uintptr_t>(sbrk(0));
  // The start keeps small pages, so that a small problem never waits for a huge one to be cleared.
  const std::uintptr_t first = (start / huge_page + 2) * huge_page;
  // Another allocator, such as a sanitizer's, puts the block elsewhere.
  if (first < end && end - first <= bytes + padding) {
    madvise(static_cast<char*>(block) + (first - start), end - first, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
    // Any run uses this much, and one call maps it for a tenth of the price of as many faults.
    madvise(static_cast<char*>(block) - start % 4096, megabyte / 2, MADV_POPULATE_WRITE);
#endif
  }
  std::free(block);
}

bool address_space_is_limited() {
  return std::ranges::any_of(std::initializer_list<int>{RLIMIT_AS, RLIMIT_DATA}, [](int kind) {
    rlimit limit{};
    return getrlimit(kind, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
  });
}

}  // namespace

void tune_heap() {
  // Padding, and the 64 MB that each thread's own heap reserves, count against a limit unused.
  if (address_space_is_limited()) {
    mallopt(M_ARENA_MAX, 1);
    return;
  }
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_TOP_PAD, padding);
  grow_heap(huge_page);
}

void prepare_heap(std::size_t variables) {
  // Small problems allocate so often that their threads need heaps of their own.
  if (variables < 1000 || address_space_is_limited()) return;
  mallopt(M_ARENA_MAX, static_cast<int>(1 + std::thread::hardware_concurrency() / 8));
  mallopt(M_MMAP_MAX, 0);
  constexpr std::size_t bytes_per_variable = 2048;
  const auto memory = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  const std::size_t bytes = std::min(bytes_per_variable * variables, memory / 2);
  if (bytes > padding) grow_heap(bytes);
}
#else
void tune_heap() {}
void prepare_heap(std::size_t /*variables*/) {}
#endif

}  // namespace bmoll::cli
