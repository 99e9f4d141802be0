#include "core/upper/continuation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmoll {
namespace {

constexpr double shrink = 0.1;
constexpr int most_stages = 7;

double exact_value(Target& target, const Vector& z, double tolerance) {
  try {
    return exact_pieces(target, z, tolerance).values.maxCoeff();
  } catch (const Failure&) {
    return infinity;
  }
}

}  // namespace

Pieces exact_pieces(Target& target, Vector z, double tolerance) {
  target.smooth(0);
  target.review(z, tolerance);
  Pieces pieces;
  target.evaluate(z, pieces);
  return pieces;
}

// A minimizer on a kink approaches it like a power of the width. Extrapolating gives
// the next stage a start inside its narrower bend, and a far better guess at the limit.
Outcome minimize_through_kinks(Descent& descent, Target& target, Region& region, double tolerance) {
  if (!target.kinked()) return descent.run(tolerance, Scrutiny::verified);
  Vector previous;
  double last_drift = 0;
  Outcome best;
  double best_value = infinity;
  double width = first_width;
  try {
    for (int stage = 0; stage < most_stages; ++stage, width *= shrink) {
      const double goal = std::max(tolerance, 0.03 * width);
      target.smooth(width);
      Outcome outcome =
          descent.run(goal, goal == tolerance ? Scrutiny::verified : Scrutiny::reviewed);
      // A stage may stall on the way; only the last one has to show stationarity.
      if (outcome.status != Status::converged && outcome.status != Status::stalled) return outcome;
      const Vector reached = outcome.z;
      const Vector drift = stage > 0 ? Vector(reached - previous) : Vector::Zero(reached.size());
      previous = reached;
      const double rate =
          stage > 1 && last_drift > 0 ? std::clamp(drift.norm() / last_drift, 0.01, 0.5) : shrink;
      last_drift = drift.norm();

      if (goal <= 10 * tolerance) {
        double value = exact_value(target, reached, goal);
        const Vector limit = region.project(reached + 0.99 * rate / (1 - rate) * drift);
        if (const double there = exact_value(target, limit, goal); there < value) {
          value = there;
          outcome.z = limit;
        }
        const double size = std::abs(value) + descent.scale();
        const bool settled = std::abs(value - best_value) <= tolerance * size ||
                             std::abs(value - descent.value()) <= 0.01 * tolerance * size;
        if (value < infinity && settled && goal == tolerance && outcome.succeeded()) {
          if (best_value < value) outcome.z = best.z;
          outcome.message = fmt::format(
              "stationarity {:.1e} with kinks rounded over a relative width of {:.0e}; the exact "
              "value has stopped changing with that width",
              outcome.stationarity, width);
          return outcome;
        }
        if (value < infinity && (value < best_value || goal == tolerance)) {
          best = outcome;
          best_value = value;
        }
      }
      if (best_value == infinity) best = outcome;

      const Vector ahead = region.project(reached + rate * drift);
      target.smooth(width * shrink);
      Pieces here;
      Pieces there;
      try {
        target.evaluate(reached, here);
        target.evaluate(ahead, there);
        if (there.values.maxCoeff() < here.values.maxCoeff()) descent.move_to(ahead);
      } catch (const Failure&) {
        // The next stage starts where this one ended.
      }
    }
  } catch (const Stop& stop) {
    return {stop.status, stop.what(), previous, {}, not_a_number, {}};
  }
  if (best.succeeded()) {
    best.status = Status::stalled;
    best.message = "the value kept changing as the kinks were sharpened";
  }
  return best;
}

}  // namespace bmoll
