#pragma once

#include "core/upper/descent.hpp"

namespace bmoll {

/// The width over which kinks are rounded at first.
inline constexpr double first_width = 0.03;

/// Minimizes a target to the tolerance. If it has kinks, that is done by minimizing ever less
/// rounded versions until the exact value stops changing.
Outcome minimize_through_kinks(Descent& descent, Target& target, Region& region, double tolerance);

}  // namespace bmoll
