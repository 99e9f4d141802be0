#include "core/convex/primal_dual.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/random.hpp"

namespace bmoll {

Verdict PrimalDual::solve(Vector& z, Vector& multipliers, const Barrier& barrier,
                          double tolerance) {
  mu_ = barrier.mu;
  tolerance_ = tolerance;
  newton_.begin(barrier);
  const auto restart = [&] {
    point_.z = z.cwiseMax(program_.min).cwiseMin(program_.max);
    point_.multipliers = multipliers;
    if (multipliers.size() != newton_.count) point_.multipliers.setZero(newton_.count);
    point_.slacks.setZero(newton_.count);
  };
  restart();
  least_size_ = 1e-5 * point_.z.cwiseAbs();
  if (program_.least_size.size() > 0) least_size_ += program_.least_size;
  if (!take_full_steps(point_, 30)) {
    restart();
    const Verdict verdict = follow_central_path(point_);
    if (verdict != Verdict::solved) return verdict;
  }
  if (const Verdict verdict = check_uniqueness(); verdict != Verdict::solved) return verdict;

  step_ = newton_.primal;
  z = (point_.z + step_).cwiseMax(program_.min).cwiseMin(program_.max);
  multipliers = point_.multipliers + newton_.dual;
  for (Index i = 0; i < newton_.count; ++i) {
    if (newton_.equality[i] == 0) {
      multipliers[i] = point_.multipliers[i] > 0 ? std::max(multipliers[i], 0.0) : 0.0;
    }
    if (i >= newton_.rows && point_.slacks[i] == 0 && point_.multipliers[i] != 0) {
      const Bound& bound = newton_.bounds[i - newton_.rows];
      z[bound.variable] = newton_.bound_value(bound);
    }
  }
  return Verdict::solved;
}

// Slides inequality i onto slack * multiplier = mu, keeping multiplier - stiffness * slack.
void PrimalDual::restore(PrimalDualPoint& point, Index i, double value) const {
  if (newton_.equality[i] != 0) return;
  const double stiffness = newton_.stiffness[i];
  const double balance = point.multipliers[i] + stiffness * value;
  if (mu_ == 0) {
    point.multipliers[i] = std::max(balance, 0.0);
    point.slacks[i] = balance < 0 ? -balance / stiffness : 0.0;
    return;
  }
  const double larger =
      (std::abs(balance) + std::sqrt(balance * balance + 4 * stiffness * mu_)) / 2;
  point.multipliers[i] = balance > 0 ? larger : stiffness * mu_ / larger;
  point.slacks[i] = mu_ / point.multipliers[i];
}

bool PrimalDual::step_and_restore(PrimalDualPoint& point) {
  point.z += newton_.primal;
  point.multipliers += newton_.dual;
  Index i = newton_.rows;
  for (const Bound& bound : newton_.bounds) {
    const double at = newton_.bound_value(bound);
    const double value = bound.sign * (point.z[bound.variable] - at);
    restore(point, i, value);
    // The objective may be undefined beyond a bound.
    if (value > 0 || bound.fixed) {
      point.z[bound.variable] =
          std::clamp(at - bound.sign * point.slacks[i], program_.min[bound.variable],
                     program_.max[bound.variable]);
    }
    ++i;
  }
  if (!newton_.move(point.z)) return false;
  for (i = 0; i < newton_.rows; ++i) restore(point, i, newton_.values[i]);
  return true;
}

bool PrimalDual::take_full_steps(PrimalDualPoint& point, int most) {
  if (!newton_.move(point.z) || !newton_.take_hessian(point.multipliers)) return false;
  for (Index i = 0; i < newton_.count; ++i) restore(point, i, newton_.values[i]);
  double shortest = infinity;
  int setbacks = 0;
  for (int iteration = 0; iteration < most && setbacks < 6; ++iteration) {
    if (!newton_.take_hessian(point.multipliers) || !newton_.compute(point, mu_)) return false;
    if (newton_.shift > merely_singular) return false;
    // Steps that have stopped shrinking are rounding error, if they are small at all.
    const bool stuck = setbacks >= 3;
    const double tolerance = stuck ? std::max({tolerance_, 1e-7, 100 * program_.noise})
                                   : strict_at_first(tolerance_, iteration);
    if (settled(point, tolerance)) {
      // Near a kink the derivatives of the solution hang on each multiplier's own digits.
      const auto relative = newton_.dual.array().abs() / point.multipliers.array().abs();
      bool precise = true;
      for (Index i = 0; i < newton_.count && mu_ > 0 && precise; ++i) {
        precise = newton_.equality[i] != 0 || relative[i] <= 30 * tolerance_;
      }
      if (precise || stuck) return true;
    }
    const double length = newton_.primal.array().square().matrix().dot(newton_.curvature);
    setbacks = length < 0.8 * shortest ? 0 : setbacks + 1;
    if (length > 0) shortest = iteration < 2 ? length : std::min(shortest, length);
    if (!step_and_restore(point)) return false;
  }
  return false;
}

bool PrimalDual::settled(const PrimalDualPoint& point, double tolerance) {
  // Where multipliers cancel a large gradient, its rounding limits what a step can resolve.
  const Vector least =
      least_size_.array() + 1e-5 * program_.gradient_terms().array() / newton_.curvature.array();
  yardstick_.calibrate(point.z, least, newton_.curvature);
  accuracy_ = yardstick_.measure(newton_.primal);
  if (accuracy_ > tolerance) return false;
  const Vector reach = newton_.reach(yardstick_.sizes());
  for (Index i = 0; i < newton_.count; ++i) {
    if (std::abs(newton_.values[i] + point.slacks[i]) > tolerance * reach[i]) return false;
    const double multiplier = point.multipliers[i] + newton_.dual[i];
    if (newton_.equality[i] == 0 && multiplier < -tolerance * newton_.stiffness[i] * reach[i]) {
      return false;
    }
  }
  return true;
}

// A singular Hessian is harmless where the constraints pin its flat directions.
Verdict PrimalDual::check_uniqueness() {
  if (program_.strictly_convex) return Verdict::solved;
  if (newton_.shift > merely_singular) return Verdict::not_convex;
  if (!newton_.curved && program_.linear_constraints) {
    const auto equalities = std::count(newton_.equality.begin(), newton_.equality.end(), 1);
    if (equalities < point_.z.size()) {
      return program_.gradient.isZero(0) ? Verdict::not_unique : Verdict::linear;
    }
  }
  if (newton_.shift == 0) return Verdict::solved;
  Random random(0);
  Vector push = newton_.curvature.cwiseSqrt();
  for (double& entry : push) entry *= random.uniform(-1, 1);
  Vector give = push;
  Vector dual = Vector::Zero(newton_.count);
  const bool pinned = newton_.solve(give, dual) && push.dot(give) * newton_.shift < 1e-4;
  return pinned ? Verdict::solved : Verdict::not_unique;
}

}  // namespace bmoll
