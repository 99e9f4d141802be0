#include "core/upper/smoothing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/support/random.hpp"
#include "core/upper/parameters.hpp"

namespace bmoll {
namespace {

bool may_go_on(const SqpResult& result) {
  return result.status == Status::converged || result.status == Status::stalled;
}

}  // namespace

SqpResult Smoothing::run(double first_width) {
  if (!problem_.kinked()) return sqp_.run(tolerance_, Scrutiny::verified);
  try {
    std::optional<SqpResult> result = run_stages(first_width);
    if (!result) {
      // A barrier takes the middle of a tie, where the leader's objective may have chosen
      // otherwise.
      const auto best = std::ranges::min_element(
          points, {}, [&](const ExactPoint& point) { return merit(point.pieces); });
      result = run_unsmoothed(Vector(best != points.end() ? best->z : sqp_.z()));
    }
    if (may_go_on(*result) && !points.empty() && problem_.may_jump()) visit_neighbours();
    return *result;
  } catch (const Stop& stop) {
    return {stop.status, stop.what()};
  }
}

std::optional<SqpResult> Smoothing::run_stages(double width) {
  using namespace parameters;
  double previous_effect = infinity;
  bool scaled = false;
  for (int stage = 0; width >= least_width && idle_stages_ < most_idle_stages;
       width *= width_reduction, ++stage) {
    sqp_.settings.monitor.log(fmt::format("      smoothing width {:.0e}", width));
    problem_.smooth(width);
    if (stage > 0) move_ahead();
    previous_ = reached_;
    // The effect on an integral falls with the width's square, so the last stage can be foreseen.
    if (is_integral() &&
        2 * previous_effect * width_reduction * width_reduction <= harmless_shift * resolution()) {
      drift_.setZero();
      std::optional<SqpResult> last = run_last_stage(width);
      if (last && last->status != Status::lower_level_failed) return last;
      problem_.smooth(width);
      reached_ = previous_;
    }
    const SqpResult result = run_stage(std::max(tolerance_, stage_tolerance * width),
                                       stage == 0 ? Scrutiny::verified : Scrutiny::reviewed);
    if (result.status == Status::lower_level_failed) return {};
    if (!may_go_on(result)) return result;
    if (result.status == Status::stalled) problem_.measure->suspect_jump();
    double effect = measure_effect();
    // Narrower kinks are lost in rounding. An effect that falls with the width is by now a few
    // times the tolerance of its own scale.
    const bool narrow = width <= narrow_width * tolerance_ && effect <= previous_effect / 5;
    allowance_ =
        narrow ? std::min(2 * effect, tolerance_ * std::max(std::abs(sqp_.pieces().objective()),
                                                            sqp_.scaling.progress()))
               : 0;
    const auto stays = [&] { return effect > resolution() && effect > previous_effect / 2; };
    // It may come from weights that suit only the smoothed problem.
    if (stays() && !std::exchange(reviews_, true)) effect = measure_effect();
    idle_stages_ = stays() ? idle_stages_ + 1 : 0;
    feasible_within_a_jump = idle_stages_ > 0 && !points.empty() &&
                             problem_.violated(sqp_.pieces(), sqp_).empty() &&
                             !problem_.violated(points.back().pieces, sqp_).empty();
    sqp_.settings.monitor.log(fmt::format("      the smoothing shows by {:.1e}", effect));
    // Where the value vanishes, the first smoothing's effect tells the objective's scale.
    if (effect > 0 && effect < infinity && !std::exchange(scaled, true)) {
      double& least = sqp_.scaling.least_objective;
      least = std::max(
          least, std::min(effect / width, terms_share * std::min(size_, effect / (width * width))));
    }
    // The effect falls by at most the square of the reduction, so one that fell more is chance.
    const bool steady =
        std::exchange(previous_effect, effect) * width_reduction * width_reduction <=
        3 * tolerated_effect();
    const double before = drift_.norm();
    drift_ = stage == 0 ? Vector::Zero(sqp_.z().size()) : Vector(sqp_.z() - reached_);
    rate_ = before > 0 ? std::clamp(drift_.norm() / before, width_reduction * width_reduction, 0.5)
                       : width_reduction;
    reached_ = sqp_.z();
    if (!steady || !has_settled(effect)) {
      if (stage != 1 || !problem_.can_forgo_smoothing()) continue;
      const std::int64_t last = sqp_.settings.last_iteration;
      sqp_.settings.last_iteration =
          std::min(last, sqp_.settings.monitor.iterations() + unsmoothed_steps);
      const SqpResult exact = run_unsmoothed(reached_);
      sqp_.settings.last_iteration = last;
      if (exact.status != Status::stalled && exact.status != Status::iteration_limit) return exact;
      sqp_.move_to(reached_);
      continue;
    }
    if (std::optional<SqpResult> last = run_last_stage(width)) return last;
    ++idle_stages_;
  }
  return {};
}

// A rule is refined beforehand, or the steps would converge once on each of its refinements.
SqpResult Smoothing::run_stage(double tolerance, Scrutiny scrutiny) {
  try {
    if (Vector z = sqp_.z(); is_integral() && !points.empty()) problem_.review(z, tolerance);
  } catch (const Failure& failure) {
    return {failure.status, failure.message};
  }
  return sqp_.run(tolerance, scrutiny);
}

bool Smoothing::is_integral() const {
  return problem_.measure->error() > 0 && !problem_.measure->is_sample() && !problem_.may_jump() &&
         sqp_.pieces().values.size() == 1;
}

// An integral over kinks is smooth in x, so that smoothing shifts its value far more than it costs.
// Nor can x be placed better than the rule allows.
double Smoothing::tolerated_effect() const {
  if (!is_integral()) return resolution();
  const double own = resolution() + parameters::rule_share * problem_.measure->error();
  return gain_left_ <= own ? std::max(own, parameters::harmless_shift * resolution()) : own;
}

bool Smoothing::is_at_limit() const {
  return is_integral() &&
         gain_left_ <= resolution() + parameters::rule_share * problem_.measure->error() &&
         problem_.measure->error() > resolution();
}

/// Nothing if the smoothing turns out to show after all.
std::optional<SqpResult> Smoothing::run_last_stage(double width) {
  problem_.smooth(width);
  SqpResult result = run_stage(tolerance_, Scrutiny::verified);
  if (!may_go_on(result)) return result;
  drift_ += sqp_.z() - reached_;
  reached_ = sqp_.z();
  if (!has_settled(measure_effect())) return {};
  const bool jumps = !is_at_limit() && jumps_beyond();
  if (!finish(jumps)) {
    reviews_ = true;
    return {};
  }
  if (result.status == Status::converged)
    result.message += fmt::format(", with kinks smoothed over a relative width of {:.0e}", width);
  if (jumps)
    result.message +=
        "; the response jumps just beyond this x, so the best value may only be approached";
  return result;
}

SqpResult Smoothing::run_unsmoothed(const Vector& start) {
  sqp_.settings.monitor.log("      without smoothing");
  problem_.forgo_smoothing();
  sqp_.move_to(start);
  SqpResult result = sqp_.run(tolerance_, Scrutiny::verified);
  if (may_go_on(result)) points.push_back({sqp_.z(), sqp_.pieces()});
  if (result.status != Status::stalled) return result;
  return {Status::stalled,
          "the value kept changing as the kinks were sharpened; the response may jump here"};
}

std::vector<ExactPoint> Smoothing::better_points() {
  std::vector<ExactPoint> better;
  const double enough = points.back().pieces.objective() - resolution();
  const auto beats = [&](const ExactPoint& point) {
    return point.pieces.objective() < enough && problem_.violated(point.pieces, sqp_).empty();
  };
  for (const ExactPoint& point : points) {
    // On the coarser rule of an earlier stage, a point of the same valley may well seem better.
    const double distance = (point.z - points.back().z).cwiseQuotient(sqp_.scaling.lengths).norm();
    const bool by_chance =
        is_integral() && point.pieces.objective() + point.error >= enough &&
        distance < parameters::valley_width * std::sqrt(static_cast<double>(point.z.size()));
    if (!beats(point) || by_chance) continue;
    std::optional<ExactPoint> again = exact_at(point.z, false);
    if (again && beats(*again)) better.push_back(std::move(*again));
  }
  return better;
}

double Smoothing::resolution() const {
  const double scale = sqp_.scaling.objective() + sqp_.globalization().infeasibility();
  return std::max(tolerance_ * scale, allowance_) + sqp_.scaling.rounding(sqp_.pieces())[0];
}

std::optional<ExactPoint> Smoothing::exact_at(Vector z, bool reviewed) {
  problem_.smooth(0);
  Pieces pieces;
  try {
    if (reviewed) problem_.review(z, tolerance_);
    problem_.evaluate(z, pieces);
  } catch (const Failure&) {
    return {};
  }
  return ExactPoint{std::move(z), std::move(pieces), problem_.measure->error()};
}

double Smoothing::measure_effect() {
  std::optional<ExactPoint> exact = exact_at(sqp_.z(), reviews_);
  if (!exact) {
    problem_.adapt();
    return infinity;
  }
  const Pieces& smoothed = sqp_.pieces();
  const Pieces& pieces = points.emplace_back(std::move(*exact)).pieces;
  if (sqp_.step().shares.size() != pieces.values.size()) return infinity;
  const Vector changes =
      (pieces.values - smoothed.values).cwiseAbs().cwiseProduct(sqp_.step().shares);
  // A piece that only holds x back from a jump never shows in the value.
  const double held = problem_.measure->nonsmooth() ? changes.head(pieces.objectives()).sum() : 0;
  const double effect = std::max(std::abs(pieces.objective() - smoothed.objective()), held) +
                        changes.tail(pieces.constraints).sum();
  if (previous_.size() == 0) return effect;
  // Effects of both signs can cancel, so what the stages to come would gain counts too.
  const double slope = (pieces.gradients - smoothed.gradients)
                           .lazyProduct(sqp_.step().shares)
                           .dot(sqp_.z() - previous_);
  gain_left_ = parameters::width_reduction * std::abs(slope);
  return std::max(effect, gain_left_);
}

/// A violation that the smoothed problem has too is not the smoothing's doing.
bool Smoothing::has_settled(double effect) const {
  return effect <= tolerated_effect() && (problem_.violated(points.back().pieces, sqp_).empty() ||
                                          !problem_.violated(sqp_.pieces(), sqp_).empty());
}

double Smoothing::merit(const Pieces& pieces) const {
  const Vector& penalties = sqp_.globalization().penalties();
  if (penalties.size() != pieces.constraints) return infinity;
  return pieces.objective() + penalties.dot(pieces.values.tail(pieces.constraints).cwiseMax(0.0));
}

// A minimizer approaches its limit like a power of the width (Fiacco and McCormick, 1968).
std::optional<Vector> Smoothing::extrapolate(double factor) {
  Vector point = (reached_ + factor * drift_).cwiseMax(region_.min).cwiseMin(region_.max);
  if (point == reached_ || !region_.restore(point, sqp_.scaling.lengths)) return {};
  return point;
}

/// Takes the limit of the stages if it is better, and reviews the exact problem there. False if
/// that shows something that the smoothing hid.
bool Smoothing::finish(bool jumps) {
  const double smoothed = sqp_.pieces().objective();
  const bool feasible = problem_.violated(points.back().pieces, sqp_).empty();
  // A review may refine the rule, and so move the value by that rule's error.
  const double allowed = 10 * tolerated_effect() + (is_integral() ? problem_.measure->error() : 0);
  std::vector<Vector> candidates{points.back().z};
  // The limit itself may be just past a jump, or the edge of the follower's feasibility.
  const std::optional<Vector> limit = extrapolate((jumps ? 0.9 : 0.99) * rate_ / (1 - rate_));
  if (limit && !is_at_limit()) {
    const std::optional<ExactPoint> there = exact_at(*limit, false);
    if (there && merit(there->pieces) < merit(points.back().pieces))
      candidates.insert(candidates.begin(), there->z);
  }
  return std::ranges::any_of(candidates, [&](const Vector& z) {
    std::optional<ExactPoint> reviewed = exact_at(z, true);
    if (!reviewed) return false;
    const Pieces& pieces = points.emplace_back(std::move(*reviewed)).pieces;
    return !feasible || (std::abs(pieces.objective() - smoothed) <= allowed &&
                         problem_.violated(pieces, sqp_).empty());
  });
}

// Steps land exactly on bounds and on round numbers, where ties are likely. No gradient there
// speaks for all the active sets that meet.
void Smoothing::visit_neighbours() {
  const Vector centre = points.back().z;
  const Index n = problem_.leader_size();
  Random random(0);
  for (Index k = 0; k < std::min(n, parameters::most_neighbours); ++k) {
    Vector move = Vector::Unit(centre.size(), k);
    for (Index j = 0; j < n && n > parameters::most_neighbours; ++j)
      move[j] = random.uniform(-1, 1);
    move.array() *= parameters::neighbour_distance * sqp_.scaling.lengths.array();
    for (const double side : {1, -1}) {
      Vector z = (centre + side * move).cwiseMax(region_.min).cwiseMin(region_.max);
      if (z == centre || !region_.restore(z, sqp_.scaling.lengths)) continue;
      if (std::optional<ExactPoint> there = exact_at(z, false))
        points.insert(points.end() - 1, std::move(*there));
    }
  }
}

/// Whether the exact value is far worse a little past the limit of the stages. Bisection tells a
/// jump, which stays whole in one half, from a slope.
bool Smoothing::jumps_beyond() {
  const std::optional<Vector> beyond = extrapolate(30 * rate_ / (1 - rate_));
  ExactPoint near = points.back();
  std::optional<ExactPoint> far = beyond ? exact_at(*beyond, false) : std::nullopt;
  if (!far) return false;
  const auto rise = [](const ExactPoint& from, const ExactPoint& to) {
    return to.pieces.objective() - from.pieces.objective();
  };
  const double jump = rise(near, *far);
  if (jump <= parameters::least_jump * resolution()) return false;
  for (int step = 0; step < parameters::jump_bisections; ++step) {
    std::optional<ExactPoint> middle = exact_at((near.z + far->z) / 2, false);
    if (!middle) return false;
    (rise(near, *middle) > rise(*middle, *far) ? *far : near) = std::move(*middle);
    if (rise(near, *far) < jump / 2) return false;
  }
  return true;
}

void Smoothing::move_ahead() {
  const std::optional<Vector> ahead = extrapolate(rate_);
  if (!ahead) return;
  Pieces here;
  Pieces there;
  try {
    problem_.evaluate(reached_, here);
    problem_.evaluate(*ahead, there);
  } catch (const Failure&) {
    return;
  }
  if (merit(there) < merit(here)) sqp_.move_to(*ahead);
}

}  // namespace bmoll
