#include "core/upper/sqp/sqp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/upper/parameters.hpp"

namespace bmoll {

Sqp::Sqp(Surrogate& surrogate, Region& region, const SqpSettings& settings_in, const Vector& z,
         const Vector& importance)
    : settings(settings_in),
      scaling(z, region.min, region.max, settings.gradient_accuracy),
      oracle_(surrogate, region, z, settings.gradient_accuracy),
      hessian_(oracle_, scaling, importance),
      globalization_(oracle_, scaling),
      residual_(oracle_, scaling, globalization_) {
  oracle_.accuracy = parameters::first_accuracy;
}

SqpResult Sqp::run(double tolerance, Scrutiny scrutiny) {
  tolerance_ = tolerance;
  scrutiny_ = scrutiny;
  try {
    begin();
    return iterate();
  } catch (const Failure& failure) {
    return {failure.status, failure.message};
  } catch (const Stop& stop) {
    return {stop.status, stop.what()};
  }
}

void Sqp::begin() {
  const bool first = oracle_.pieces.values.size() == 0;
  oracle_.surrogate.set_accuracy(oracle_.accuracy);
  // A smooth run that resumes is near its end, where it is reviewed anyway.
  if (scrutiny_ != Scrutiny::none && (first || oracle_.surrogate.kinked())) {
    oracle_.surrogate.review(oracle_.z, std::max(tolerance_, parameters::rough_tolerance));
  }
  do {
    oracle_.evaluate();
    globalization_.restart();
  } while (oracle_.surrogate.adapt());
  scaling.observe(oracle_.z, oracle_.pieces,
                  first ? Vector::Zero(z().size()) : hessian_.matrix().diagonal());
  if (first) hessian_.restart();
  globalization_.restart();
  residual_.forget();
  measured_at_ = stationarity_at_refresh_ = infinity;
  oracle_.value_error = 0;
  recoveries_ = 0;
  best_ = {};
  settings.monitor.start(settings.sign * pieces().objective(), z());
}

SqpResult Sqp::iterate() {
  using enum Globalization::Search;
  std::int64_t steps = 0;
  std::int64_t next_review = settings.first_review;
  for (int passes = 0; passes < parameters::most_idle_passes; ++passes) {
    const bool has_step = compute_step();
    if (has_step && is_stationary()) {
      if (!confirm()) continue;
      return {Status::converged,
              fmt::format("stationarity {:.1e} is within the tolerance", stationarity_)};
    }
    if (settings.monitor.iterations() >= settings.last_iteration) {
      return {Status::iteration_limit, "the iteration limit was reached"};
    }
    const Globalization::Search search = has_step && makes_progress() ? take_step() : failed;
    if (search == failed && !recover()) return stalled();
    if (search != found) continue;

    passes = 0;
    if (scaling.has_diverged(z(), pieces()) && !review(parameters::rough_tolerance))
      return diverged();
    if (hessian_.is_due() && compute_step()) refresh_model();
    if (++steps == next_review) {
      next_review *= 2;
      review(std::max(tolerance_, std::fmin(stationarity_, parameters::rough_tolerance)));
    }
  }
  return {Status::stalled, "the search over the weights did not settle"};
}

bool Sqp::compute_step() {
  const bool solved = globalization_.compute_step(hessian_.matrix(), step_);
  stationarity_ = solved ? residual_.measure(step_) : not_a_number;
  return solved;
}

/// The step's multipliers suit the Hessian model. Where many pieces meet, others may leave a far
/// smaller residual: those of a model that weighs its two parts as the test does.
bool Sqp::improve_multipliers() {
  const double resolved = tolerance_ * scaling.objective();
  if (pieces().objectives() == 1 || step_.decrease > parameters::value_error * resolved)
    return false;
  const double curvature =
      parameters::complementarity_weight * resolved / static_cast<double>(z().size());
  if (!(curvature > 0)) return false;
  test_model_.emplace(curvature * scaling.lengths.cwiseAbs2().cwiseInverse());
  Step other = step_;
  if (globalization_.compute_free_step(*test_model_, other)) {
    stationarity_ = residual_.measure(other);
    if (stationarity_ <= tolerance_) {
      step_ = std::move(other);
      return true;
    }
  }
  compute_step();
  return false;
}

bool Sqp::is_stationary() {
  if (stationarity_ > tolerance_ && improve_multipliers()) return true;
  // While steps on a smooth problem cut the residual, they are cheaper than samples.
  const bool samples = oracle_.surrogate.kinked() || recoveries_ > 0 ||
                       best_.age > parameters::steps_before_sampling;
  while (stationarity_ > tolerance_ && residual_.forecast(step_) <= tolerance_) {
    if (oracle_.tighten(0)) {
      reevaluate();
    } else if (!samples) {
      return false;
    } else if (!residual_.sample(step_, tolerance_, hessian_)) {
      return compute_step() && stationarity_ <= tolerance_;
    }
    if (!compute_step()) return false;
  }
  return stationarity_ <= tolerance_;
}

/// False if a check has changed anything, so that the residual must be taken again.
bool Sqp::confirm() {
  if (oracle_.tighten(parameters::forcing_term * tolerance_)) {
    reevaluate();
    return false;
  }
  if (scrutiny_ == Scrutiny::verified &&
      !(std::abs(merit() - measured_at_) <=
        tolerance_ * (scaling.objective() + globalization_.infeasibility()))) {
    measure_curvature(false);
    return false;
  }
  // A violation may level off far from where it can be mended, as a logistic curve does.
  if (scrutiny_ != Scrutiny::none && globalization_.infeasibility() > scaling.objective()) {
    const Vector slopes = step_.gradient.cwiseProduct(scaling.lengths);
    const double steepest = slopes.lpNorm<Eigen::Infinity>();
    if (steepest > 0 && follow(-slopes.cwiseProduct(scaling.lengths) / steepest,
                               "taking a long step towards feasibility"))
      return false;
  }
  return !review(tolerance_);
}

Globalization::Search Sqp::take_step() {
  oracle_.tighten(parameters::forcing_term *
                  std::max(std::min(stationarity_, residual_.forecast(step_)), tolerance_));
  Trial trial;
  const Globalization::Search search = globalization_.search(hessian_.matrix(), step_, trial);
  if (search == Globalization::Search::adapted) {
    const Index before = pieces().constraints;
    reevaluate();
    note(pieces().constraints > before ? "the trial point was infeasible; adding constraints"
                                       : "the step crossed a kink; adding its other side");
  }
  if (search != Globalization::Search::found) return search;
  hessian_.update(step_, trial.length, trial.point, trial.pieces);
  move(trial);
  return search;
}

void Sqp::move(Trial& trial) {
  const double length =
      settings.monitor.logs()
          ? (trial.point - z()).cwiseQuotient(scaling.lengths).lpNorm<Eigen::Infinity>()
          : 0;
  oracle_.move_to(std::move(trial.point), std::move(trial.pieces));
  scaling.observe(z(), pieces(), hessian_.matrix().diagonal());
  globalization_.rescale();
  residual_.forget();
  if (settings.monitor.logs()) {
    const double violation =
        pieces().constraints > 0
            ? std::max(pieces().values.tail(pieces().constraints).maxCoeff(), 0.0)
            : 0;
    settings.monitor.log(fmt::format(
        "{:5} {:17.10g} {:9.1e} {:9.1e} {:9.1e} {:9.1e} {:6}", settings.monitor.iterations() + 1,
        (settings.sign < 0 ? -1 : 1) * pieces().objective(), violation, stationarity_, length,
        globalization_.radius(), pieces().values.size()));
  }
  settings.monitor.iterate(settings.sign * pieces().objective(), stationarity_, z());
}

bool Sqp::makes_progress() {
  const double gain = best_.merit - merit();
  const double least =
      parameters::least_progress * std::max(stationarity_, tolerance_) * scaling.objective() +
      scaling.rounding(pieces())[0];
  if (stationarity_ < best_.stationarity / 2 || gain > least) {
    if (gain > parameters::rough_tolerance * tolerance_ * scaling.objective()) recoveries_ = 0;
    best_ = {std::min(best_.stationarity, stationarity_), std::min(best_.merit, merit()), 0};
  }
  return ++best_.age <= parameters::patience + std::min(z().size(), parameters::most_patience);
}

/// After a step has failed, removes one possible cause. False if none is left.
bool Sqp::recover() {
  best_.age = 0;
  if (std::isnan(stationarity_)) {
    note("the subproblem failed; restarting the Hessian model");
    hessian_.restart();
    globalization_.restart();
    if (!compute_step()) return false;
    recoveries_ = std::max(recoveries_, 1);
  }
  switch (recoveries_++) {
    case 0:
      note("no progress; solving more accurately, and judging small changes by the gradients");
      oracle_.value_error = parameters::value_error * tolerance_ * scaling.objective();
      oracle_.tighten(0);
      if (!review(tolerance_)) reevaluate();
      return true;
    case 1:
      measure_curvature(true);
      globalization_.restart();
      try_newton_step();
      return true;
    default:
      return false;
  }
}

void Sqp::refresh_model() {
  const bool slow = stationarity_ > std::exchange(stationarity_at_refresh_, stationarity_) / 2;
  measure_curvature(false);
  if (slow) try_newton_step();
}

void Sqp::try_newton_step() {
  // Conjugate gradients know the region's constraints, but not those of the pieces.
  if (hessian_.matrix().measured() || !compute_step() || (step_.shares.array() > 0).count() > 1)
    return;
  follow(hessian_.newton_step(step_), "taking a truncated Newton step");
}

bool Sqp::follow(const Vector& direction, std::string_view event) {
  Trial trial;
  if (settings.monitor.iterations() >= settings.last_iteration ||
      !globalization_.escape(hessian_.matrix(), step_, direction, trial))
    return false;
  note(event);
  measured_at_ = infinity;
  move(trial);
  return true;
}

void Sqp::measure_curvature(bool thorough) {
  note("measuring the curvature");
  if (oracle_.tighten(parameters::probe_energy)) reevaluate();
  const std::vector<Vector> downhill = hessian_.measure(step_, thorough);
  measured_at_ = merit();
  for (const Vector& direction : downhill) {
    if (follow(direction, "following negative curvature")) return;
  }
  // A variable in other units shows by a Newton step of many lengths.
  Step newton = step_;
  if (globalization_.compute_free_step(hessian_.matrix(), newton))
    scaling.stretch(newton.direction);
  scaling.observe(z(), pieces(), hessian_.matrix().diagonal());
}

/// True if the surrogate has changed; it is then evaluated afresh.
bool Sqp::review(double tolerance) {
  if (scrutiny_ == Scrutiny::none) return false;
  const Change change = oracle_.surrogate.review(oracle_.z, tolerance);
  if (change == Change::none) return false;
  note(change == Change::variables ? "moving to better weights" : "refining the set of weights");
  const double before = merit();
  reevaluate();
  if (change == Change::variables) hessian_.restart();
  // What was measured on one surrogate holds for another that hardly differs.
  if (std::abs(merit() - before) <= parameters::rough_tolerance * scaling.objective())
    measured_at_ += merit() - before;
  best_ = {infinity, merit(), 0};
  stationarity_at_refresh_ = infinity;
  return true;
}

void Sqp::reevaluate() {
  const std::vector<Index> before = pieces().functions;
  oracle_.evaluate();
  if (pieces().functions != before) step_.shares.resize(0);
  scaling.observe(z(), pieces(), hessian_.matrix().diagonal());
  globalization_.rescale();
  residual_.forget();
}

double Sqp::merit() const { return pieces().objective() + globalization_.infeasibility(); }

void Sqp::note(std::string_view event) const {
  if (settings.monitor.logs()) settings.monitor.log(fmt::format("      {}", event));
}

SqpResult Sqp::diverged() const {
  if (step_.decrease < tolerance_ * scaling.progress()) {
    return {Status::stalled, "x grows without bound while the objective levels off"};
  }
  return {Status::unbounded, "the upper objective keeps improving without limit"};
}

SqpResult Sqp::stalled() const {
  if (const std::optional<Failure>& obstacle = oracle_.obstacle) {
    const bool follower = obstacle->status == Status::lower_level_failed;
    return {follower ? Status::lower_level_failed : Status::stalled,
            "no step is possible from here: " + obstacle->message};
  }
  if (std::isnan(stationarity_))
    return {Status::stalled, "no step could be found within the upper constraints"};
  return {Status::stalled, fmt::format("no step improves the objective, yet stationarity is "
                                       "{:.1e}; a function may have a kink here, a "
                                       "derivative may be inaccurate, or the problem may be too "
                                       "ill-conditioned for this tolerance",
                                       stationarity_)};
}

}  // namespace bmoll
