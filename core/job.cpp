#include "core/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/automatic_starts.hpp"
#include "core/check/nonconvexity.hpp"
#include "core/followers/several_followers.hpp"
#include "core/stochastic/methods.hpp"
#include "core/support/error.hpp"
#include "core/upper/exact_minimizer.hpp"
#include "core/upper/front.hpp"
#include "core/upper/parameters.hpp"
#include "core/upper/start.hpp"

namespace bmoll {

std::unique_ptr<LowerLevel> make_lower_level(const Problem& problem, const Options& options,
                                             Monitor& monitor, Formulation formulation,
                                             TieRule rule) {
  if (!problem.structure().followers)
    return std::make_unique<OneFollower>(problem, options, monitor, rule);
  return std::make_unique<SeveralFollowers>(problem.structure(), options, monitor, formulation,
                                            rule);
}

Job::Job(const Problem& problem, const Options& options, Formulation formulation, TieRule rule,
         const Progress& progress, const Log& log)
    : problem_(problem),
      upper_(problem.structure().upper),
      options_(options),
      sampled_(is_sampled(problem.structure(), options)),
      monitor_(options, formulation, progress, log),
      lower_(make_lower_level(problem, options, monitor_, formulation, rule)),
      evaluator_(problem, *lower_, formulation, options) {
  result_.formulation = formulation;
}

Result Job::solve() {
  result_.x = upper_.start;
  return guarded([&] {
    region_ = Region::create(problem_);
    const Run run{
        problem_, options_, result_.formulation, monitor_, [&](const Vector& x) {
          return monitor_.off_the_clock([&] { return evaluator_.value(x, options_.tolerance); });
        }};
    // The branches of a front lie in separate valleys, and a small problem can afford to look.
    const bool front = upper_.objective_count() > 1;
    const bool branches = front && !sampled_ && lower_->cost() <= parameters::small_cost;
    const std::int64_t others = options_.starts.value_or(0);
    // A run that is stopped at once still owes a feasible point and its value.
    monitor_.set_finishing(others == 0);
    const std::vector<Vector> starts =
        usable_starts(branches ? std::max(others, parameters::automatic_starts) : others);
    Phi* const truth = sampled_ ? &require_stochastic_assumptions() : nullptr;
    monitor_.set_finishing(false);
    monitor_.log(fmt::format("formulation {}", to_string(result_.formulation)));
    monitor_.log(sampled_
                     ? fmt::format("{:>5} {:>17}", "iter", "objective")
                     : fmt::format("{:>5} {:>17} {:>9} {:>9} {:>9} {:>9} {:>6}", "iter",
                                   "objective", "violation", "KKT", "step", "radius", "pieces"));
    const std::unique_ptr<Minimizer> minimizer =
        sampled_ ? stochastic_minimizer(run, *truth) : exact_minimizer(run, *lower_);
    if (front) {
      find_front(*minimizer, starts);
    } else {
      find_decision(*minimizer, starts);
    }
  });
}

Result Job::evaluate(const Vector& x, Gradients gradients) {
  result_.x = x;
  return guarded([&] {
    calibrate_at(*lower_, x);
    result_.message = "evaluated at the given x";
    for (int restart = 0;; ++restart) {
      try {
        return note_error(evaluator_.evaluate(result_, gradients));
      } catch (const BetterResponse& better) {
        if (restart == most_response_restarts) throw;
        evaluator_.reset();
        lower_->calibrate(x, better.y);
      }
    }
  });
}

Result Job::guarded(const std::function<void()>& work) {
  const auto fail = [&](Status status, const char* message) {
    result_.status = status;
    result_.message = message;
  };
  try {
    const Supervision supervision(&monitor_);
    try {
      work();
    } catch (const Failure& failure) {
      if (failure.cause != Failure::Cause::empty_set) throw;
      throw lower_->qualify(failure, result_.x);
    }
    result_.message += lower_->caveat();
  } catch (const Failure& failure) {
    fail(failure.status, failure.what());
  } catch (const Stop& stop) {
    fail(stop.status, stop.what());
    if (result_.values.size() == 0) result_.message += " before any value was known";
  } catch (const EvaluationError& error) {
    fail(Status::evaluation_failed, error.what());
  }
  // The user may have asked during the last moment's work, and later runs must not start.
  if (monitor_.interrupted() && result_.status != Status::interrupted &&
      result_.status != Status::evaluation_failed) {
    result_.message = "the run was interrupted as it ended; " + result_.message;
    result_.status = Status::interrupted;
  }
  result_.iterations = monitor_.iterations();
  result_.lower_solves = lower_->solves();
  result_.seconds = monitor_.seconds();
  result_.history = std::move(monitor_.history());
  return std::move(result_);
}

/// The stochastic methods differentiate one smooth response, and project on a convex X.
Phi& Job::require_stochastic_assumptions() const {
  const bool bsg = options_.method == Method::bsg;
  const auto refuse = [&](std::string_view need, std::string_view fact, std::string_view remedy) {
    throw InputError(
        fmt::format("{} {}, but {}; use {}exact derivatives{}",
                    bsg ? "method=bsg needs" : "the methods for noisy derivatives need", need, fact,
                    bsg ? "method=auto with " : "", remedy));
  };
  if (problem_.structure().followers) refuse("one follower", "this problem has several", "");
  Phi& phi = static_cast<OneFollower&>(*lower_).phi;
  if (const Constraints& coupling = problem_.structure().coupling; coupling.size() > 0) {
    refuse("upper constraints in x alone", fmt::format("'{}' involves y", coupling.label(0)), "");
  }
  if (problem_.structure().uses_duals)
    refuse("an upper objective in x and y alone", "this one uses dual(...)", "");
  if (const std::optional<std::string> finding = find_nonconvex_upper_constraint(problem_)) {
    refuse("a convex X", *finding, "");
  }
  if (phi.lasting_tie() != Tie::none || phi.linear()) {
    refuse("a follower with one response that moves continuously",
           lower_->linear() ? "this one is a linear program" : "this one has tied responses",
           ", or make the lower objectives strictly convex");
  }
  return phi;
}

std::vector<Vector> Job::usable_starts(std::int64_t others) {
  std::vector<Vector> starts;
  std::optional<Failure> first_failure;
  for (std::int64_t index = others; index >= 0; --index) {
    Vector x =
        index > 0 || options_.random_start ? random_start(upper_, options_, index) : upper_.start;
    try {
      settle_start(problem_, *region_, *lower_, monitor_, x);
      starts.push_back(x);
    } catch (const Failure& failure) {
      first_failure = failure;
    }
    result_.x = x;
  }
  if (starts.empty() && first_failure) throw Failure(*first_failure);
  std::ranges::reverse(starts);
  if (first_failure) lower_->calibrate(starts.front());
  return starts;
}

void Job::find_decision(Minimizer& minimizer, const std::vector<Vector>& starts) {
  const Scalarization only = Scalarization::only(0, 1);
  Multistart multistart(only);
  const Outcome& best = multistart.best;
  for (std::size_t index = 0; index < starts.size() && !best.is_final(); ++index) {
    if (index > 0) monitor_.log("      starting from a random point");
    multistart.offer(minimizer.minimize(only, starts[index], mix(options_.seed, index)));
  }
  if (!options_.starts && !sampled_) {
    AutomaticStarts(problem_, options_, *lower_, monitor_, *region_, evaluator_)
        .improve(minimizer, starts.front(), multistart);
  }
  report(best);
}

void Job::report(const Outcome& outcome) {
  result_.status = outcome.status;
  result_.message = outcome.message;
  result_.stationarity = outcome.stationarity;
  result_.binding = outcome.binding;
  result_.violated = outcome.violated;
  result_.x = outcome.z.head(upper_.size());
  // A limit that passes now must not cost the value of a finished run.
  monitor_.set_finishing(true);
  try {
    note_error(evaluator_.describe(outcome, result_));
  } catch (const Failure&) {
    if (outcome.succeeded()) throw;
  } catch (const Stop& stop) {
    if (outcome.values.size() == 0) throw;
    result_.values = signs(upper_).cwiseProduct(outcome.values);
    return note_estimate(stop, "the value is");
  }
  if (result_.status == Status::converged && outcome.measure &&
      std::abs(signs(upper_)[0] * result_.values[0] - outcome.values[0]) >
          parameters::least_jump *
                  (outcome.resolution + options_.tolerance * std::abs(outcome.values[0])) +
              3 * outcome.measure->error()) {
    result_.status = Status::stalled;
    result_.message = "the final search over the weights found another value than the run had";
  }
  if (result_.status == Status::converged && evaluator_.improves_nearby(result_, *region_)) {
    result_.status = Status::stalled;
    result_.message =
        "the value still improves nearby, in a way that the response's derivatives do not show";
  }
  const auto involves_y = [](const UpperConstraint& constraint) {
    return constraint.weights.size() > 0;
  };
  if (result_.formulation == Formulation::opt && evaluator_.chose_among_ties() &&
      (!result_.violated.empty() || std::ranges::any_of(result_.binding, involves_y))) {
    if (result_.status == Status::converged) result_.status = Status::completed;
    if (result_.status == Status::infeasible) result_.status = Status::stalled;
    result_.message +=
        "; the follower's tie was broken for the objective alone, so a kind follower may allow "
        "better";
  }
  if (result_.values.size() > 0) monitor_.finish(result_.values[0], result_.stationarity);
}

void Job::find_front(Minimizer& minimizer, const std::vector<Vector>& starts) {
  Front front = trace_front(minimizer, starts, upper_.objective_count(), options_.front_points,
                            options_.seed);
  result_.status = front.status;
  result_.message = front.message;
  result_.x.resize(0);
  monitor_.set_finishing(true);
  try {
    for (Outcome& point : front.points) {
      if (point.status != Status::converged) point.values = evaluator_.values(point.z);
    }
    keep_non_dominated(front.points);
    for (const Outcome& point : front.points) lower_->audit(point.z.head(upper_.size()));
  } catch (const Stop& stop) {
    note_estimate(stop, "some values are");
  }
  if (result_.formulation == Formulation::opt && saw_tie()) {
    if (result_.status == Status::converged) result_.status = Status::completed;
    result_.message +=
        "; the follower's ties were broken by least norm, so a kind follower may allow better "
        "points";
  }
  if (std::ranges::any_of(front.points, &Outcome::from_sample)) {
    if (result_.status == Status::converged) result_.status = Status::completed;
    result_.message +=
        "; the values come from a sample of the followers' weights, and evaluating a point gives "
        "its error";
  }
  result_.exact_weights = !problem_.structure().has_weights() && lower_->caveat().empty();
  for (const Outcome& point : front.points) {
    result_.front.push_back({signs(upper_).cwiseProduct(point.values), point.z.head(upper_.size()),
                             point.stationarity});
    result_.stationarity = std::fmax(result_.stationarity, point.stationarity);
  }
}

void Job::note_estimate(const Stop& stop, std::string_view subject) {
  result_.status = stop.status;
  result_.message =
      fmt::format("{}; {} the run's last estimate, since there was no time to complete the scoring",
                  stop.what(), subject);
}

void Job::note_error(double error) {
  if (error <= options_.tolerance) return;
  if (result_.status == Status::converged) result_.status = Status::completed;
  result_.message += fmt::format(
      "; the mean over the weights used up its nodes at an estimated relative error of {:.1e}, "
      "which is above the tolerance",
      error);
}

}  // namespace bmoll
