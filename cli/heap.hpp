#pragma once

#include <cstddef>

/// Page faults can take most of a large solve, so the program has the allocator keep freed memory
/// and use huge pages. The library leaves this process-wide choice to its host.
namespace bmoll::cli {

/// Comes before anything else.
void tune_heap();

/// Extends the huge pages to what a problem with this many variables may need, on any thread. Comes
/// before other threads start.
void prepare_heap(std::size_t variables);

}  // namespace bmoll::cli
