#pragma once

#include <vector>

#include "core/check/finding.hpp"
#include "core/monitor.hpp"
#include "core/options.hpp"
#include "core/problem/problem.hpp"

namespace bmoll {

/// Tests a problem at its start and a few seeded points: that it is defined, that its derivatives
/// agree with differences, that what it declares is true, that it is convex where it must be, and
/// that the follower can respond. An `ok` is evidence, not proof.
std::vector<Finding> check(const Problem& problem, const Options& options,
                           const Progress& progress = {});

}  // namespace bmoll
