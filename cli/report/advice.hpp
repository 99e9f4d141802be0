#pragma once

#include "cli/client/types.hpp"

namespace bmoll::cli {

/// A few sentences on what to choose, and on what caution costs and saves. They claim no more than
/// the statuses and scores support.
std::vector<std::string> advice(const Description& problem, const std::vector<Result>& results);

}  // namespace bmoll::cli
