#pragma once

#include "cli/client/problem.hpp"
#include "cli/io/terminal.hpp"
#include "cli/report/page.hpp"
#include "cli/report/series.hpp"

namespace bmoll::cli {

/// What the follower may do at the decision of each series' first trial: the risk profile, the
/// lower-level Pareto front and, with one variable at each level, the plane of both. Nothing is
/// drawn if that takes more than `seconds`.
Section follower_section(Problem& problem, const Description& description,
                         const std::vector<Series>& series,
                         double seconds = std::numeric_limits<double>::infinity());

}  // namespace bmoll::cli
