#include "core/upper/exact_minimizer.hpp"

#include <cmath>

#include "core/upper/local_solver.hpp"
#include "core/upper/multistart.hpp"
#include "core/upper/parameters.hpp"
#include "core/upper/start.hpp"

namespace bmoll {
namespace {

/// Runs the local solver until no point that it has seen is better than where it ends.
class ExactMinimizer final : public Minimizer {
 public:
  /// If `fixed` is not empty, x stays there.
  ExactMinimizer(Run run, LowerLevel& followers, const Vector& fixed)
      : run_(std::move(run)),
        followers_(followers),
        n_(followers.structure().upper.size()),
        moves_x_(fixed.size() == 0),
        local_(run_, followers, fixed) {}

  Outcome minimize(const Scalarization& scalarization, const Vector& start,
                   std::uint64_t /*key*/) override {
    scalarization_ = &scalarization;
    local_.begin(scalarization);
    Outcome outcome;
    outcome.z = start;
    try {
      outcome = local_.solve(start, parameters::first_width);
      restart(outcome);
    } catch (const Failure& failure) {
      if (outcome.values.size() == 0)
        std::tie(outcome.status, outcome.message) = std::pair(failure.status, failure.message);
    } catch (const Stop& stop) {
      outcome.status = stop.status;
      outcome.message = stop.what();
    }
    fall_back(outcome);
    return outcome;
  }

 private:
  /// Runs again from an exact point that beats the outcome, or else from the outcome itself if
  /// phi's calibration may be to blame for it.
  void restart(Outcome& outcome) {
    double width = parameters::first_width;
    bool recalibrated = !moves_x_;
    bool moved_inside = !moves_x_;
    for (int round = 0; !outcome.is_final(); ++round) {
      const Outcome* better = find_better(outcome);
      if (round == parameters::most_restarts || outcome.status == Status::iteration_limit) return;
      const bool shrank = better == nullptr && outcome.succeeded();
      local_.known_scale = shrank ? 0 : outcome.resolution / run_.options.tolerance;
      if (better != nullptr) {
        run_.monitor.log("      restarting from a better point");
        width *= parameters::restart_reduction;
        outcome = local_.solve(Vector(better->z), width);
        continue;
      }
      const bool inside =
          !moved_inside && outcome.succeeded() && followers_.lacks_multipliers(outcome.z.head(n_));
      if (!inside && (recalibrated || !is_calibration_stale(outcome))) return;
      run_.monitor.log(inside ? "      restarting from where the follower has multipliers"
                              : "      restarting with the follower's scales measured anew");
      recalibrated = !outcome.succeeded();
      if (outcome.succeeded()) {
        outcome.status = Status::stalled;
        outcome.message = inside ? "a curved lower constraint leaves no room here, so the "
                                   "response has no derivative to test"
                                 : "the run could not be repeated on the scales of its end";
      }
      Vector x = outcome.z.head(n_);
      if (inside) {
        const Level& upper = followers_.structure().upper;
        x += parameters::inward_move *
             variable_lengths(x, upper.min, upper.max)
                 .cwiseProduct(
                     Vector((x.array() < upper.max.array()).select(1.0, -Vector::Ones(n_))));
        x = x.cwiseMax(upper.min).cwiseMin(upper.max);
        moved_inside = true;
      }
      settle_start(run_.problem, *Region::create(run_.problem), followers_, run_.monitor, x);
      Vector from = outcome.z;
      from.head(n_) = x;
      Multistart both(*scalarization_);
      both.offer(local_.solve(from, width));
      both.offer(outcome);
      outcome = std::move(both.best);
    }
  }

  bool is_calibration_stale(const Outcome& outcome) {
    if (outcome.values.size() == 0 || outcome.values.size() > 1 ||
        outcome.status == Status::infeasible)
      return false;
    if (!outcome.succeeded()) return true;
    if (!followers_.kinked()) return false;
    const double size =
        followers_.upper_sizes_at(outcome.z.head(n_))[0] + std::abs(outcome.values[0]);
    const bool stale = followers_.upper_sizes()[0] > parameters::stale_calibration * size;
    return stale &&
           size * parameters::stale_calibration > run_.options.tolerance * outcome.resolution;
  }

  [[nodiscard]] double lead(const Outcome& point, const Outcome& outcome) const {
    if (outcome.values.size() == 0 || !outcome.violated.empty()) return infinity;
    return (*scalarization_)(outcome.values) - (*scalarization_)(point.values);
  }

  /// A smaller lead is within the tolerance, or the error of two means.
  [[nodiscard]] double margin(const Outcome& outcome) const {
    const double error = outcome.measure && outcome.succeeded() ? outcome.measure->error() : 0;
    return outcome.resolution + 2 * scalarization_->weights[0] * error;
  }

  /// The best point seen, if it is better by more than the tolerance.
  const Outcome* find_better(const Outcome& outcome) {
    if (outcome.values.size() == 0) return nullptr;
    std::erase_if(local_.seen, [&](Outcome& point) {
      return lead(point, outcome) > outcome.resolution && !local_.rescore(point, outcome);
    });
    const Outcome* best = nullptr;
    for (const Outcome& point : local_.seen) {
      if (lead(point, best != nullptr ? *best : outcome) > margin(outcome)) best = &point;
    }
    return best;
  }

  /// No outcome is worse than a point that was scored exactly. One that is better by more than the
  /// tolerance is not the point that converged.
  void fall_back(Outcome& outcome) const {
    if (outcome.status == Status::unbounded) return;
    for (const Outcome& point : local_.seen) {
      const double gain = lead(point, outcome);
      if (!(gain > 0)) continue;
      if (outcome.status == Status::infeasible || (outcome.succeeded() && gain > margin(outcome))) {
        outcome.status = Status::stalled;
        outcome.message =
            "the steps lead away from this point, to worse ones; the response may jump here";
        outcome.stationarity = not_a_number;
        outcome.binding.clear();
      }
      outcome.z = point.z;
      outcome.values = point.values;
      outcome.violated.clear();
    }
  }

  Run run_;
  LowerLevel& followers_;
  Index n_;
  bool moves_x_;
  LocalSolver local_;
  const Scalarization* scalarization_ = nullptr;
};

}  // namespace

std::unique_ptr<Minimizer> exact_minimizer(const Run& run, LowerLevel& followers) {
  return std::make_unique<ExactMinimizer>(run, followers, Vector());
}

Outcome best_feasible_weights(const Run& run, LowerLevel& followers, const Vector& x,
                              const Vector& first, Index objective) {
  const Index objectives = followers.structure().upper.objective_count();
  Vector start(x.size() + first.size());
  start << x, first;
  return ExactMinimizer(run, followers, x)
      .minimize(Scalarization::only(objective, objectives), start, 0);
}

}  // namespace bmoll
