#include "core/automatic_starts.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "core/upper/parameters.hpp"
#include "core/upper/scaling.hpp"
#include "core/upper/start.hpp"

namespace bmoll {

void AutomaticStarts::improve(Minimizer& minimizer, const Vector& first, Multistart& multistart) {
  using namespace parameters;
  const Status status = multistart.best.status;
  const bool local =
      multistart.best.succeeded() || status == Status::stalled || status == Status::infeasible;
  const bool constrained =
      followers_.kinked() || problem_.structure().coupling.size() > 0 || !upper_.constraints.linear;
  const bool polls =
      followers_.kinked() && upper_.size() <= polled_variables && followers_.cost() <= polled_cost;
  const bool draws = followers_.cost() <= (constrained ? small_cost : tiny_cost);
  if (!local || !problem_.structure().cheap || !(polls || draws)) return;
  const Vector y = followers_.centre().y;
  try {
    if (polls) poll(minimizer, multistart);
    if (draws) try_random_starts(minimizer, multistart);
  } catch (const Stop& stop) {
    Outcome stopped;
    stopped.status = stop.status;
    stopped.message = stop.what();
    // The time limit takes nothing from a run that had ended before it.
    if (stop.status == Status::interrupted) multistart.offer(stopped);
  }
  monitor_.set_finishing(true);
  try {
    followers_.calibrate(first, y);
  } catch (const Stop&) {
    return;  // The best point is still to be reported.
  }
}

// Local optima that kinks make lie close together, where random points seldom fall. This is the
// poll step of a compass search (Kolda, Lewis and Torczon, 2003), at several scales at once.
void AutomaticStarts::poll(Minimizer& minimizer, Multistart& multistart) {
  const Outcome& best = multistart.best;
  if (best.values.size() == 0 || problem_.structure().coupling.size() > 0) return;
  const Vector centre = best.z.head(upper_.size());
  const Vector lengths = variable_lengths(centre, upper_.min, upper_.max);
  const auto value_at = [&](const Vector& x) {
    return signs(upper_)[0] * evaluator_.value(x, parameters::rough_tolerance);
  };
  std::optional<double> lowest;
  std::optional<Vector> start;
  // Outwards along each ray, so that every point starts from the responses at a near one.
  for (Index k = 0; k < 2 * centre.size(); ++k) {
    Vector previous = centre;
    evaluator_.reset();
    for (int scale = parameters::poll_scales - 1; scale >= 0; --scale) {
      Vector x = centre;
      x[k / 2] += std::ldexp(k % 2 == 0 ? 2 : -2, -scale) * lengths[k / 2];
      x = x.cwiseMax(upper_.min).cwiseMin(upper_.max);
      if (x == std::exchange(previous, x) || !region_.restore(x, lengths) ||
          evaluator_.exceeds(x, lowest.value_or(best.values[0]))) {
        continue;
      }
      const double value = value_at(x);
      if (!lowest) lowest = value_at(centre) - best.resolution;
      if (value < *lowest) std::tie(lowest, start) = std::pair(value, x);
    }
  }
  evaluator_.reset();
  if (!start) return;
  monitor_.log("      starting from a better point nearby");
  try_start(minimizer, multistart, *start);
}

void AutomaticStarts::try_start(Minimizer& minimizer, Multistart& multistart, Vector x) {
  if (multistart.best.is_final()) return;
  try {
    settle_start(problem_, region_, followers_, monitor_, x, false);
    Outcome outcome = minimizer.minimize(Scalarization::only(0, 1), x, 0);
    if (outcome.was_stopped()) throw Stop(outcome.status);
    // These starts were not asked for, so they may not turn an answer into a failure.
    if (!outcome.succeeded() && !outcome.is_final() && multistart.best.succeeded())
      outcome.values.resize(0);
    if (outcome.succeeded() && multistart.improves(outcome)) {
      Result audited;
      audited.x = outcome.z.head(upper_.size());
      evaluator_.describe(outcome, audited);
    }
    multistart.offer(std::move(outcome));
  } catch (const Failure&) {
    return;
  }
}

void AutomaticStarts::try_random_starts(Minimizer& minimizer, Multistart& multistart) {
  const auto can_afford = [&](double share) {
    if (multistart.best.status == Status::infeasible) share /= parameters::idle_share;
    return static_cast<double>(followers_.solves()) *
               (followers_.cost() + parameters::solve_overhead) <
           share * parameters::starts_budget;
  };
  if (!can_afford(1)) return;
  // Without bounds, the range to draw from reaches well past the best point so far.
  Level range{{}, upper_.min, upper_.max, upper_.start, {}, {}};
  if (multistart.best.succeeded()) {
    const auto best = multistart.best.z.head(upper_.size());
    range.start = (best.array().abs() > range.start.array().abs()).select(best, range.start);
  }
  std::deque<std::pair<double, Vector>> candidates;
  for (std::int64_t index = 1; index <= parameters::automatic_starts; ++index) {
    Vector x = random_start(index % 2 == 0 ? range : upper_, options_, index);
    try {
      settle_start(problem_, region_, followers_, monitor_, x, false);
      // Where the response jumps, the one to balanced weights says little about the worst.
      evaluator_.reset();
      const double promise =
          followers_.kinked() && followers_.tie_rule() == TieRule::worst
              ? signs(upper_)[0] * evaluator_.value(x, parameters::rough_tolerance)
              : followers_.centre().values[0];
      if (!std::isnan(promise)) candidates.emplace_back(promise, x);
    } catch (const Failure&) {
      continue;
    }
  }
  evaluator_.reset();
  for (int turn = 0;
       !candidates.empty() &&
       (turn == 0 || can_afford(multistart.expects_more() ? 1 : parameters::idle_share));
       ++turn) {
    // The most promising take turns with the rest, since they tend to share a valley.
    const auto next =
        turn % 2 == 1
            ? candidates.begin()
            : std::ranges::min_element(candidates, {}, [](const auto& own) { return own.first; });
    const Vector x = next->second;
    candidates.erase(next);
    monitor_.log("      starting from a random point");
    try_start(minimizer, multistart, x);
    if (multistart.best.is_final()) return;
  }
}

}  // namespace bmoll
