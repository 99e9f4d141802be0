#include "core/upper/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "core/upper/multistart.hpp"
#include "core/upper/phase_one.hpp"
#include "core/upper/scaling.hpp"

namespace bmoll {
namespace {

/// A violation may have local minima, so it is minimized from so many random points too.
constexpr int random_attempts = 7;
/// In lengths: how far a start is moved off a bound or a tie.
constexpr double start_nudge = 0.01;

bool calibrates(LowerLevel& followers, const Vector& x) {
  try {
    followers.calibrate(x);
    return true;
  } catch (const Failure& failure) {
    if (failure.cause == Failure::Cause::other) throw;
    return false;
  }
}

/// A logarithm or a quotient is often undefined on the very bound that the start defaults to.
bool step_off_bounds(const Problem& problem, Region& region, LowerLevel& followers, Vector& x) {
  const Vector margins =
      start_nudge * variable_lengths(x, region.min, region.max).cwiseMin(region.max - region.min);
  const Vector inside =
      (x.array() <= region.min.array())
          .select(x + margins, (x.array() >= region.max.array()).select(x - margins, x));
  if (inside == x) return false;
  try {
    const Vector point = nearest_in_x(problem, region, inside);
    followers.calibrate(point);
    x = point;
    return true;
  } catch (const Failure&) {
    return false;
  }
}

/// A tie without a best or worst response may be an accident of this x.
bool step_off_tie(const Problem& problem, Region& region, LowerLevel& followers, Vector& x) {
  Random random(0);
  Vector nudge = start_nudge * variable_lengths(x, region.min, region.max);
  for (double& entry : nudge) entry *= random.uniform(0.5, 1);
  for (const double side : {1, -1}) {
    const Vector point = nearest_in_x(problem, region, x + side * nudge);
    if (!calibrates(followers, point)) continue;
    x = point;
    return true;
  }
  return false;
}

/// Looks for an x at which Y(x) has an interior, or failing that is not empty: from x, and then
/// from `others` random points.
bool find_feasible(const Problem& problem, Region& region, LowerLevel& followers, Monitor& monitor,
                   int others, Vector& x) {
  const Level& lower = problem.structure().lower;
  const Vector y = lower.start.cwiseMax(lower.min).cwiseMin(lower.max);
  Random random(0);
  Vector cramped;
  for (int attempt = 0; attempt <= others && cramped.size() == 0; ++attempt) {
    const Vector from =
        attempt == 0
            ? x
            : nearest_in_x(problem, region, random_point(problem.structure().upper, random));
    for (const double share : {0.1, 1e-3, 1e-6, 0.0}) {
      const Vector found = least_lower_violation(problem, from, y, share);
      monitor.check();
      if (!calibrates(followers, found)) continue;
      if (followers.has_room()) {
        x = found;
        return true;
      }
      if (cramped.size() == 0) cramped = found;
    }
  }
  if (cramped.size() == 0) return false;
  x = cramped;
  return calibrates(followers, x);
}

}  // namespace

Vector nearest_in_x(const Problem& problem, Region& region, const Vector& x) {
  const Level& upper = problem.structure().upper;
  bool proved_empty = false;
  try {
    return region.project(x);
  } catch (const Failure& failure) {
    if (upper.constraints.size() == 0) throw;
    proved_empty = failure.status == Status::infeasible && upper.constraints.linear;
  }
  Random random(0);
  std::optional<LeastViolation> least;
  std::optional<Failure> undefined;
  for (int attempt = 0; attempt <= (region.curved ? random_attempts : 0); ++attempt) {
    try {
      LeastViolation found =
          least_upper_violation(problem, attempt == 0 ? x : random_point(upper, random));
      Vector point = found.x;
      if (!proved_empty && region.restore(point, variable_lengths(point, region.min, region.max)))
        return approach(region, point, x);
      if (!least || found.violation < least->violation) least = std::move(found);
    } catch (const Failure& failure) {
      if (!undefined) undefined = failure;
    }
  }
  if (!least && undefined) throw Failure(*undefined);
  const LeastViolation nearest = least.value_or(LeastViolation());
  const std::string fact = fmt::format(
      "'{}' is violated by {:.3g} where they come nearest to being met, at {}",
      upper.constraints.label(nearest.row), nearest.violation, describe(upper, nearest.x));
  if (proved_empty)
    throw Failure(Status::infeasible,
                  "no x satisfies the upper level's bounds and constraints; " + fact);
  if (!region.curved)
    throw Failure(Status::stalled, "the upper constraints could not be met accurately; " + fact);
  throw Failure(Status::infeasible,
                "no x was found that satisfies the upper level's bounds and constraints; " + fact +
                    "; unless they are convex, this is a local finding");
}

void calibrate_at(LowerLevel& followers, const Vector& x) {
  try {
    followers.calibrate(x);
  } catch (const Failure& failure) {
    if (failure.status != Status::evaluation_failed) throw;
    const Level& upper = followers.structure().upper;
    const Vector start = upper.start.cwiseMax(upper.min).cwiseMin(upper.max);
    double reached = 0;
    double stride = 0;
    for (int attempt = 0; attempt < 200 && reached < 1; ++attempt) {
      const double next = std::min(1.0, reached + stride);
      try {
        followers.calibrate(next == 1 ? x : Vector(start + next * (x - start)));
        reached = next;
        stride = attempt == 0 ? 0.5 : 2 * stride;
      } catch (const Failure&) {
        stride /= 4;
        if (stride < 1e-6) break;
      }
    }
    if (reached < 1) throw;
  }
}

void settle_start(const Problem& problem, Region& region, LowerLevel& followers, Monitor& monitor,
                  Vector& x, bool persistent) {
  x = nearest_in_x(problem, region, x);
  try {
    followers.calibrate(x);
    if (!followers.has_room() && !find_feasible(problem, region, followers, monitor, 0, x))
      followers.calibrate(x);
  } catch (Failure& failure) {
    if (failure.status == Status::infeasible) {
      const int others = persistent && followers.cost() < 1000 ? random_attempts : 0;
      if (find_feasible(problem, region, followers, monitor, others, x)) return;
      failure.message += ", and a search found no x at which it has one";
    } else if (failure.status == Status::evaluation_failed) {
      if (step_off_bounds(problem, region, followers, x)) return;
    } else if (failure.cause == Failure::Cause::tie &&
               step_off_tie(problem, region, followers, x)) {
      return;
    }
    throw;
  }
}

}  // namespace bmoll
