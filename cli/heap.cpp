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

/// Grows the heap by at least `bytes`, without touching it, and asks for huge pages there. Returns
/// where that begins; null if another allocator, such as a sanitizer's, is at work.
char* grow_heap(std::size_t bytes) {
  char* const old_end = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(bytes);
  std::free(block);
  const auto start = reinterpret_cast<std::uintptr_t>(old_end);
  const auto end = reinterpret_cast<std::uintptr_t>(sbrk(0));
  // The start keeps small pages, so that a small problem never waits for a huge one to be cleared.
  const std::uintptr_t first = (start / huge_page + 2) * huge_page;
  if (first >= end) return nullptr;
  madvise(old_end + (first - start), end - first, MADV_HUGEPAGE);
  return old_end;
}

bool address_space_is_limited() {
  return std::ranges::any_of(std::initializer_list<int>{RLIMIT_AS, RLIMIT_DATA}, [](int kind) {
    rlimit limit{};
    return getrlimit(kind, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
  });
}

}  // namespace

void tune_heap() {
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_TOP_PAD, padding);
  [[maybe_unused]] char* const start = grow_heap(huge_page);
#ifdef MADV_POPULATE_WRITE
  // Any run uses this much, and one call maps it for a tenth of the price of as many faults.
  if (start != nullptr) madvise(start, megabyte / 2, MADV_POPULATE_WRITE);
#endif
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
