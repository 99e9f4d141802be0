#pragma once

#include "cli/study/summary.hpp"

namespace bmoll::cli {

/// Writes history.csv, trials.csv and, for several upper objectives, fronts.csv.
void write_sheets(const std::filesystem::path& folder, const Plan& plan, const Groups& groups);

}  // namespace bmoll::cli
