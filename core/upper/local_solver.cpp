#include "core/upper/local_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/problem/followers.hpp"
#include "core/upper/multistart.hpp"
#include "core/upper/parameters.hpp"

namespace bmoll {

using parameters::trial_margin;
using parameters::trial_tolerance;

/// One run of the method, with all that it needs.
struct LocalSolver::Attempt {
  Attempt(std::unique_ptr<UpperProblem> problem_in, Region& region, const SqpSettings& settings,
          const Vector& z, const Vector& importance)
      : problem(std::move(problem_in)), sqp(*problem, region, settings, z, importance) {}

  /// Feasibility first, and then the value.
  [[nodiscard]] std::pair<bool, double> rank() const {
    if (sqp.pieces().values.size() == 0) return {true, infinity};
    const double infeasibility = sqp.globalization().infeasibility();
    const bool violated = infeasibility > trial_tolerance * sqp.scaling.objective();
    return {violated, violated ? sqp.pieces().values.tail(sqp.pieces().constraints).maxCoeff()
                               : sqp.pieces().objective() + infeasibility};
  }

  std::unique_ptr<UpperProblem> problem;
  Sqp sqp;
};

LocalSolver::LocalSolver(const Run& run, LowerLevel& followers, const Vector& fixed)
    : run_(run),
      followers_(followers),
      upper_(followers.structure().upper),
      n_(upper_.size()),
      free_(run.moves_weights() ? followers.coordinates_of(followers.centre().weights).size() : 0),
      cheap_(followers.cost() <= parameters::cheap_cost),
      moves_x_(fixed.size() == 0) {
  Extras extras{Vector::Zero(free_), Vector::Ones(free_)};
  if (free_ > 0 && !followers.structure().followers) extras = Extras::weights(free_ + 1);
  region_ = moves_x_ ? Region::create(run.problem, extras) : Region::create(fixed, fixed, extras);
  if (moves_x_ && followers.structure().lower.constraints.size() > 0) cuts_.emplace(run.problem);
}

void LocalSolver::begin(const Scalarization& scalarization) {
  scalarization_ = &scalarization;
  const std::int64_t budget = run_.options.max_iterations.value_or(parameters::usual_iterations);
  last_iteration_ = run_.monitor.iterations() + std::min<std::int64_t>(budget, 1LL << 60);
  seen.clear();
  known_scale = 0;
}

bool LocalSolver::rescore(Outcome& point, const Outcome& outcome) {
  Vector own = inner(outcome.z);
  Vector other = inner(point.z);
  const std::unique_ptr<UpperProblem> problem = make_problem(own);
  if (outcome.violated.empty()) score(*problem, own, run_.options.tolerance);
  const std::optional<Vector> values = score(*problem, other, run_.options.tolerance);
  if (!values) return false;
  Pieces pieces;
  problem->evaluate(inner(outcome.z), pieces);
  point.z = outer(other);
  point.values = outcome.values + (*values - pieces.totals);
  return true;
}

/// The objectives at z after a review of the exact problem, which may move the weights. Nothing
/// unless z is feasible.
std::optional<Vector> LocalSolver::score(UpperProblem& problem, Vector& z, double tolerance) {
  Pieces pieces;
  problem.smooth(0);
  problem.set_accuracy(std::min(parameters::first_accuracy, tolerance));
  problem.review(z, tolerance);
  do {
    problem.evaluate(z, pieces);
  } while (problem.adapt());
  run_.monitor.start(settings().sign * pieces.objective(), z);
  if ((pieces.values.tail(pieces.constraints).array() > 0).any()) return {};
  return pieces.totals;
}

void LocalSolver::remember(const Vector& z, const Vector& values) {
  Outcome& point = seen.emplace_back();
  point.z = outer(z);
  point.values = values;
}

Outcome LocalSolver::solve(const Vector& start, double first_width) {
  Vector z = inner(start);
  std::unique_ptr<UpperProblem> problem = make_problem(z);
  const auto score_start = [&](UpperProblem& own) {
    const auto values =
        score(own, z, std::max(run_.options.tolerance, parameters::rough_tolerance));
    if (values && seen.empty()) remember(z, *values);
  };
  const bool explores =
      free_ > 0 && first_width == parameters::first_width && (cheap_ || start.size() == n_);
  // On a large smooth problem the scan for the start's best weights waits until it might matter.
  const bool deferred = explores && !cheap_ && !followers_.kinked();
  if (!deferred) score_start(*problem);
  Attempts attempts;
  attempts.push_back(make_attempt(std::move(problem), z));
  const double conceivable = explores ? explore(z, attempts) : infinity;
  Multistart multistart(*scalarization_);
  for (const auto& attempt : attempts) {
    multistart.offer(finish(*attempt, first_width));
    if (multistart.best.is_final()) break;
  }
  const Outcome& best = multistart.best;
  if (deferred && best.succeeded() && (*scalarization_)(best.values) > conceivable)
    score_start(*make_problem(z));
  return best;
}

/// phi has local minima in the weights, so opt descends a little way from several of them. Leaves
/// the attempts that are worth finishing, best first, and returns how low phi might be at the
/// start.
double LocalSolver::explore(const Vector& start, Attempts& attempts) {
  const std::vector<Vector> positions = followers_.coordinate_starts(cheap_);
  const std::int64_t steps =
      std::min(parameters::trial_steps,
               (last_iteration_ - run_.monitor.iterations()) / (4 * std::ssize(positions)));
  const auto try_out = [&](Attempt& attempt, std::int64_t most) {
    attempt.problem->smooth(parameters::first_width);
    attempt.sqp.settings.last_iteration = run_.monitor.iterations() + most;
    const SqpResult result = attempt.sqp.run(trial_tolerance, Scrutiny::none);
    attempt.sqp.settings.last_iteration = last_iteration_;
    if (result.status == Status::time_limit || result.status == Status::interrupted) stop_ = result;
    return result.status != Status::unbounded;
  };
  stop_.reset();
  try_out(*attempts.front(), steps);
  for (const Vector& position : positions) {
    Vector z = start;
    z.tail(free_) = position;
    // A costly problem does not start again from weights that its first run has had.
    const bool known = z == start || attempts.front()->sqp.z().tail(free_) == position;
    if (stop_ || (!cheap_ && known)) continue;
    run_.monitor.log("      starting from other weights");
    if (cheap_ && moves_x_) {
      // Left free from the outset, most starts would slide to the same weights.
      const auto held = Region::create(run_.problem, {z.tail(free_), z.tail(free_), false});
      Attempt attempt(make_problem(z), *held, settings(), z, Vector::Ones(z.size()));
      if (try_out(attempt, steps / 2)) z = attempt.sqp.z();
    }
    if (!stop_) try_out(*attempts.emplace_back(make_attempt(make_problem(z), z)), steps);
  }
  Vector firsts(attempts.size());
  for (Index k = 0; k < firsts.size(); ++k) firsts[k] = attempts[k]->sqp.scaling.first_value();
  shortlist(attempts);
  return firsts.allFinite() ? 2 * firsts.minCoeff() - firsts.maxCoeff() : -infinity;
}

void LocalSolver::shortlist(Attempts& attempts) const {
  std::ranges::stable_sort(attempts, {}, [](const auto& attempt) { return attempt->rank(); });
  const Sqp& leader = attempts.front()->sqp;
  auto cutoff = attempts.front()->rank();
  cutoff.second += trial_margin * (leader.scaling.objective() + size());
  Attempts kept;
  for (auto& attempt : attempts) {
    const auto same = [&](const auto& other) {
      const Vector apart =
          (other->sqp.z() - attempt->sqp.z()).cwiseQuotient(leader.scaling.lengths);
      return apart.tail(free_).norm() < trial_tolerance / 2 &&
             apart.squaredNorm() < trial_margin * static_cast<double>(apart.size());
    };
    if (kept.empty() || (!stop_ && kept.size() < (cheap_ ? 2 : 1) * parameters::finalists &&
                         attempt->rank() <= cutoff && std::ranges::none_of(kept, same))) {
      kept.push_back(std::move(attempt));
    }
  }
  attempts = std::move(kept);
}

Outcome LocalSolver::finish(Attempt& attempt, double width) {
  const Sqp& sqp = attempt.sqp;
  Smoothing smoothing(attempt.sqp, *attempt.problem, *region_, run_.options.tolerance, size());
  const SqpResult result = stop_ ? *stop_ : smoothing.run(width);
  stop_.reset();
  may_be_feasible_ = may_be_feasible_ || smoothing.feasible_within_a_jump;
  Outcome outcome;
  outcome.status = result.status;
  outcome.message = result.message;
  outcome.z = outer(sqp.z());
  if (sqp.pieces().values.size() == 0) return outcome;
  const bool exact = !smoothing.points.empty() &&
                     (result.status == Status::converged || result.status == Status::stalled);
  const Pieces& pieces = exact ? smoothing.points.back().pieces : sqp.pieces();
  if (exact) outcome.z = outer(smoothing.points.back().z);
  outcome.values = pieces.totals;
  outcome.stationarity = sqp.stationarity();
  outcome.resolution =
      run_.options.tolerance * sqp.scaling.objective() + sqp.scaling.rounding(pieces)[0];
  outcome.measure = attempt.problem->measure;
  outcome.from_sample = outcome.measure->is_sample();
  outcome.violated = attempt.problem->violated(pieces, sqp);
  if (!moves_x_ && sqp.step().gradient.size() > 0) outcome.gradient = sqp.step().gradient.head(n_);
  if (!outcome.violated.empty()) explain_violation(outcome);
  try {
    if (outcome.succeeded() && outcome.violated.empty() && upper_.objective_count() == 1)
      outcome.binding = attempt.problem->binding(sqp);
    for (const ExactPoint& point : exact ? smoothing.better_points() : std::vector<ExactPoint>())
      remember(point.z, point.pieces.totals);
  } catch (const Stop& stop) {
    outcome.status = stop.status;
    outcome.message = stop.what();
  }
  return outcome;
}

void LocalSolver::explain_violation(Outcome& outcome) const {
  const UpperConstraint& worst = outcome.violated.front();
  const std::string fact =
      fmt::format("the upper constraint '{}' is violated by {:.3g} at {}", worst.name,
                  worst.violation, describe(upper_, outcome.z.head(n_), worst.weights));
  if (outcome.succeeded() && may_be_feasible_) {
    outcome.status = Status::stalled;
    outcome.message = fact + "; it may hold only at a tie, where the response jumps";
  } else if (outcome.succeeded()) {
    outcome.status = Status::infeasible;
    outcome.message =
        fact + ", where the scaled violations are locally least; this is a local finding";
  } else {
    if (outcome.status == Status::unbounded) outcome.status = Status::stalled;
    outcome.message += "; " + fact;
  }
}

/// About how much the scalarized objective varies, if it has kinks.
double LocalSolver::size() const {
  return followers_.kinked() ? scalarization_->weights.dot(followers_.upper_sizes()) : 0;
}

SqpSettings LocalSolver::settings() const {
  const double sign = upper_.objectives[0].maximized ? -1 : 1;
  return {run_.monitor, last_iteration_, upper_.objective_count() == 1 ? sign : not_a_number,
          followers_.structure().gradient_accuracy,
          cheap_ ? parameters::first_cheap_review : parameters::first_review};
}

std::unique_ptr<UpperProblem> LocalSolver::make_problem(const Vector& z) {
  return std::make_unique<UpperProblem>(run_, followers_, *scalarization_,
                                        cuts_ ? &*cuts_ : nullptr,
                                        variable_lengths(z.head(n_), upper_.min, upper_.max));
}

/// A move of all followers across their simplices counts like a typical move of all of x.
std::unique_ptr<LocalSolver::Attempt> LocalSolver::make_attempt(
    std::unique_ptr<UpperProblem> problem, const Vector& z) {
  Vector importance = Vector::Ones(z.size());
  const std::shared_ptr<const Followers>& several = followers_.structure().followers;
  importance.tail(free_).setConstant(static_cast<double>(n_) /
                                     (several ? static_cast<double>(several->all.size()) : 1));
  auto attempt = std::make_unique<Attempt>(std::move(problem), *region_, settings(), z, importance);
  attempt->sqp.scaling.least_objective = known_scale;
  return attempt;
}

Vector LocalSolver::inner(const Vector& start) const {
  if (free_ == 0) return start.head(n_);
  Vector z(n_ + free_);
  z << start.head(n_),
      followers_.coordinates_of(start.size() > n_ ? Vector(start.tail(start.size() - n_))
                                                  : followers_.centre().weights);
  return z;
}

Vector LocalSolver::outer(const Vector& z) const {
  if (free_ == 0) return z;
  const Vector weights = followers_.weights_at(z.tail(free_));
  Vector result(n_ + weights.size());
  result << z.head(n_), weights;
  return result;
}

}  // namespace bmoll
