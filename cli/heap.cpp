#include "cli/heap.hpp"

#include <cstdint>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace bmoll::cli {

void tune_heap() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  constexpr int padding = 256 * megabyte;
  constexpr std::uintptr_t huge_page = std::uintptr_t{2} * megabyte;
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 1024 * megabyte);
  mallopt(M_TOP_PAD, padding);

  // One allocation grows the heap by the padding. Its start keeps small pages, so that a small
  // problem never waits for a huge one to be cleared.
  void* volatile block = std::malloc(huge_page);
  const auto start = reinterpret_cast<std::uintptr_t>(block);
  const auto end = reinterpret_cast<std::uintptr_t>(sbrk(0));
  const std::uintptr_t first = (start / huge_page + 2) * huge_page;
  // Another allocator, such as a sanitizer's, puts the block elsewhere.
  if (first < end && end - first <= padding + huge_page) {
    madvise(static_cast<char*>(block) + (first - start), end - first, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
    // Any run uses this much, and one call maps it for a tenth of the price of as many faults.
    madvise(static_cast<char*>(block) - start % 4096, megabyte / 2, MADV_POPULATE_WRITE);
#endif
  }
  std::free(block);
#endif
}

}  // namespace bmoll::cli
