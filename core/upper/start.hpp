#pragma once

#include "core/support/random.hpp"
#include "core/upper/minimizer.hpp"
#include "core/upper/region.hpp"

namespace bmoll {

/// A random point: uniform within the bounds, or within ten times the start's size (at least ten)
/// of the one bound or of the start where they are missing.
Vector random_point(const Level& level, Random& random);

/// Projects x on X and calibrates phi there. If the follower has no feasible or no unique response
/// at that x, or a function is undefined on a bound, looks for a better one. Throws Failure and
/// Stop; x is then the last point tried.
void settle_start(const Problem& problem, Region& region, Phi& phi, Monitor& monitor, Vector& x);

/// Whether the follower has no feasible response on either side of x, a little way off within X.
/// The leader is then under a constraint that it cannot see, and no test of stationarity holds.
bool is_pinned(Region& region, Phi& phi, const Vector& x);

/// Calibrates phi at exactly this x. Where the lower start is outside the functions' domain there,
/// it follows the response from the upper start. Throws Failure and Stop.
void calibrate_at(Phi& phi, const Vector& x);

}  // namespace bmoll
