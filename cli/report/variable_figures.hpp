#pragma once

#include "cli/report/page.hpp"
#include "cli/report/series.hpp"

namespace bmoll::cli {

/// The first trials' decisions, and then their responses, side by side under the model's names.
Section variables_section(const Description& problem, const std::vector<Series>& series);

}  // namespace bmoll::cli
