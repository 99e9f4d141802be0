// The interior-point half of PrimalDual.
#include <algorithm>
#include <cmath>

#include "core/convex/primal_dual.hpp"

namespace bmoll {

Verdict PrimalDual::follow_central_path(PrimalDualPoint& point) {
  if (!enter_interior(point)) return Verdict::undefined;
  const double first_gap = mean_complementarity(point);
  double next_attempt = 1e-3 * first_gap;
  double length = 0.5;
  int short_steps = 0;
  int leaps = 0;
  for (int iteration = 0; iteration < 150 && short_steps < 12; ++iteration) {
    const double gap = mean_complementarity(point);
    // Multipliers that run away are the sign of constraints that cannot be met.
    if (gap > 1e12 * first_gap) break;
    const double mu = std::max(mu_, gap * std::clamp(1.05 - length, 0.1, 0.7));
    if (!newton_.take_hessian(point.multipliers)) return Verdict::undefined;
    if (!newton_.compute(point, mu)) return Verdict::not_convex;
    const bool on_target = mu_ > 0 ? gap <= (1 + 1e-6) * mu_ : gap <= 1e-18 * first_gap;
    if (on_target && settled(point, std::max(tolerance_, 100 * program_.noise), infinity)) {
      return Verdict::solved;
    }
    length = take_interior_step(point, mu);
    if (length == 0 || point.z.cwiseAbs().maxCoeff() > 1e40) break;
    short_steps = length < 1e-3 ? short_steps + 1 : 0;

    if (length > 0.5 && (gap <= next_attempt || gap <= 2 * mu_) && ++leaps <= 10) {
      PrimalDualPoint leap = point;
      if (take_full_steps(leap, 12)) {
        point = leap;
        return Verdict::solved;
      }
      next_attempt = 1e-2 * gap;
      newton_.move(point.z);
    }
  }
  return explain_failure(point);
}

bool PrimalDual::enter_interior(PrimalDualPoint& point) {
  const double typical = point.z.cwiseAbs().mean();
  for (Index j = 0; j < point.z.size(); ++j) {
    const double width = program_.max[j] - program_.min[j];
    const double size = std::abs(point.z[j]) + typical;
    const double margin = 0.05 * std::min(width, size > 0 ? size : 1);
    point.z[j] = std::clamp(point.z[j], program_.min[j] + margin, program_.max[j] - margin);
  }
  point.multipliers.setZero();
  if (!newton_.move(point.z) || !newton_.take_hessian(point.multipliers)) return false;

  // About how much the objective can change: by its own pull, or by the push of a constraint.
  double energy = (program_.gradient.array().square() / newton_.curvature.array()).mean();
  for (Index i = 0; i < newton_.rows; ++i) {
    if (newton_.equality[i] != 0 || newton_.values[i] > 0) {
      energy = std::max(energy, newton_.stiffness[i] * newton_.values[i] * newton_.values[i]);
    }
  }
  yardstick_.calibrate(point.z, least_size_, newton_.curvature);
  energy = std::max({energy, 1e-4 * yardstick_.energy(), mu_, 1e-200});
  for (Index i = 0; i < newton_.count; ++i) {
    if (newton_.equality[i] != 0) continue;
    const double natural = std::sqrt(energy / newton_.stiffness[i]);
    const double room = -newton_.values[i];
    // A bound's slack is its true distance, so that no iterate crosses it.
    point.slacks[i] = i >= newton_.rows && room > 0 ? room : std::max(std::abs(room), natural);
    point.multipliers[i] = energy / point.slacks[i];
  }
  least_size_ += 1e-6 * point.z.cwiseAbs();
  return true;
}

double PrimalDual::mean_complementarity(const PrimalDualPoint& point) const {
  const double inequalities = static_cast<double>(newton_.count) - newton_.equality.sum();
  return inequalities == 0 ? mu_ : point.slacks.dot(point.multipliers) / inequalities;
}

// In the units of the objective.
double PrimalDual::residual(const PrimalDualPoint& point) const {
  Vector direction;
  newton_.descent_direction(point.multipliers, direction);
  return (direction.array().square() / newton_.curvature.array()).sum() +
         ((newton_.values + point.slacks).array().square() * newton_.stiffness.array()).sum();
}

/// Returns the length taken, or zero.
double PrimalDual::take_interior_step(PrimalDualPoint& point, double mu) {
  Vector slack_step = Vector::Zero(newton_.count);
  double length = 1;
  for (Index i = 0; i < newton_.count; ++i) {
    if (newton_.equality[i] != 0) continue;
    const double multiplier = point.multipliers[i];
    slack_step[i] = (mu - point.slacks[i] * (multiplier + newton_.dual[i])) / multiplier;
    const double shrink = std::max(-slack_step[i] / point.slacks[i], -newton_.dual[i] / multiplier);
    if (shrink * length > 0.99) length = 0.99 / shrink;
  }
  const bool exact_model = program_.quadratic && program_.linear_constraints;
  const double allowed = std::max(residual(point), 10 * point.slacks.dot(point.multipliers));
  for (int attempt = 0; attempt < 40; ++attempt, length /= 2) {
    PrimalDualPoint trial{
        (point.z + length * newton_.primal).cwiseMax(program_.min).cwiseMin(program_.max),
        point.multipliers + length * newton_.dual, point.slacks + length * slack_step};
    if (!newton_.move(trial.z)) continue;
    const double slack = attempt >= 6 || newton_.shift > 0 ? 4 : 1;
    if (exact_model || (residual(trial) <= slack * allowed && std::isfinite(program_.value()))) {
      point = trial;
      return length;
    }
  }
  return 0;
}

Verdict PrimalDual::explain_failure(const PrimalDualPoint& point) {
  const bool indefinite = newton_.shift > merely_singular;
  if (point.z.cwiseAbs().maxCoeff() > 1e20) {
    return indefinite ? Verdict::not_convex : Verdict::no_minimum;
  }
  if (!newton_.move(point.z)) return Verdict::undefined;
  yardstick_.calibrate(point.z, least_size_, newton_.curvature);
  const Vector reach = newton_.reach(yardstick_.sizes());
  for (Index i = 0; i < newton_.rows; ++i) {
    const double value = newton_.values[i];
    if ((newton_.equality[i] != 0 ? std::abs(value) : value) > 1e-10 * reach[i]) {
      return Verdict::infeasible;
    }
  }
  if (indefinite) return Verdict::not_convex;
  return newton_.curved ? Verdict::not_converged : Verdict::linear;
}

}  // namespace bmoll
