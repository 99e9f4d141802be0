#include "core/result.hpp"

#include <array>

namespace bmoll {

std::string_view to_string(Status status) {
  static constexpr std::array names = {
      "converged", "completed", "iteration_limit", "time_limit",         "interrupted",
      "stalled",   "unbounded", "infeasible",      "lower_level_failed", "evaluation_failed"};
  return names.at(static_cast<std::size_t>(status));
}

}  // namespace bmoll
