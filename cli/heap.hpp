#pragma once

namespace bmoll::cli {

/// Has the allocator keep freed memory and use huge pages, since page faults otherwise take up to a
/// third of a large solve. The library leaves this process-wide choice to its host.
void tune_heap();

}  // namespace bmoll::cli
