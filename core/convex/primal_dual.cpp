#include "core/convex/primal_dual.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/random.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

// Slides each inequality onto slack * multiplier = mu, keeping multiplier + stiffness * value.
BMOLL_VECTORIZED void slide(Index count, double mu, const double* __restrict equality,
                            const double* __restrict stiffness, const double* __restrict values,
                            double* __restrict multipliers, double* __restrict slacks) {
  for (Index i = 0; i < count; ++i) {
    const double balance = multipliers[i] + stiffness[i] * values[i];
    const double product = stiffness[i] * mu;
    const double larger = (std::abs(balance) + std::sqrt(balance * balance + 4 * product)) / 2;
    const double smaller = larger > 0 ? product / larger : 0;
    const double multiplier = balance > 0 ? larger : smaller;
    const double slack = (balance > 0 ? smaller : larger) / stiffness[i];
    multipliers[i] = equality[i] != 0 ? multipliers[i] : multiplier;
    slacks[i] = equality[i] != 0 ? 0 : slack;
  }
}

/// Puts each variable that is past its bound, or held on it, at its slack's distance inside.
BMOLL_VECTORIZED void pull_inside(Index count, double sign, const double* __restrict at,
                                  const double* __restrict slacks, double* __restrict z) {
  for (Index j = 0; j < count; ++j) {
    const double past = slacks[j] == 0 ? 1 : sign * (z[j] - at[j]);
    z[j] = past > 0 ? at[j] - sign * slacks[j] : z[j];
  }
}

void pull_inside(const KktStep& newton, const ConvexProgram& program, const Vector& slacks,
                 Vector& z) {
  newton.bounds.for_each_run([&](Index row, Index variable, Index length, double sign) {
    pull_inside(length, sign, (sign < 0 ? program.min : program.max).data() + variable,
                slacks.data() + newton.rows + row, z.data() + variable);
  });
  z = z.cwiseMax(program.min).cwiseMin(program.max);
}

/// How many constraints are not met within `tolerance` of their reach, or have a multiplier that
/// the step would make negative, or would change by more than `change` of itself.
BMOLL_VECTORIZED Index count_unsettled(Index count, double tolerance, double change,
                                       const KktStep& newton, const PrimalDualPoint& point,
                                       const double* __restrict reach) {
  const double* __restrict equality = newton.equality.data();
  const double* __restrict stiffness = newton.stiffness.data();
  const double* __restrict values = newton.values.data();
  const double* __restrict steps = newton.dual.data();
  const double* __restrict slacks = point.slacks.data();
  const double* __restrict multipliers = point.multipliers.data();
  Index unsettled = 0;
  for (Index i = 0; i < count; ++i) {
    const double allowed = tolerance * reach[i];
    const Index negative = multipliers[i] + steps[i] < -allowed * stiffness[i] ? 1 : 0;
    const Index moving = std::abs(steps[i]) > change * multipliers[i] ? 1 : 0;
    unsettled += std::abs(values[i] + slacks[i]) > allowed + 8 * epsilon * slacks[i] ? 1 : 0;
    unsettled += equality[i] == 0 ? negative + moving : 0;
  }
  return unsettled;
}

}  // namespace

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
  z = point_.z + step_;
  pull_inside(newton_, program_, point_.slacks, z);
  multipliers = point_.multipliers + newton_.dual;
  for (Index i = 0; i < newton_.count; ++i) {
    const double clipped = point_.multipliers[i] > 0 ? std::max(multipliers[i], 0.0) : 0.0;
    multipliers[i] = newton_.equality[i] == 0 ? clipped : multipliers[i];
  }
  return Verdict::solved;
}

void PrimalDual::restore(PrimalDualPoint& point, Index first, Index count) const {
  slide(count, mu_, newton_.equality.data() + first, newton_.stiffness.data() + first,
        newton_.values.data() + first, point.multipliers.data() + first,
        point.slacks.data() + first);
}

bool PrimalDual::step_and_restore(PrimalDualPoint& point) {
  point.z += newton_.primal;
  point.multipliers += newton_.dual;
  newton_.measure_bounds(point.z);
  restore(point, newton_.rows, newton_.bounds.size());
  // The objective may be undefined beyond a bound.
  pull_inside(newton_, program_, point.slacks, point.z);
  if (!newton_.move(point.z)) return false;
  restore(point, 0, newton_.rows);
  return true;
}

bool PrimalDual::take_full_steps(PrimalDualPoint& point, int most) {
  if (!newton_.move(point.z) || !newton_.take_hessian(point.multipliers)) return false;
  restore(point, 0, newton_.count);
  double shortest = infinity;
  int setbacks = 0;
  for (int iteration = 0; iteration < most && setbacks < 6; ++iteration) {
    if (!newton_.take_hessian(point.multipliers) || !newton_.compute(point, mu_)) return false;
    if (newton_.shift > merely_singular) return false;
    // Steps that have stopped shrinking are rounding error, if they are small at all.
    const bool stuck = setbacks >= 3;
    const double tolerance = stuck ? std::max({tolerance_, 1e-7, 100 * program_.noise})
                                   : strict_at_first(tolerance_, iteration);
    if (program_.quadratic && iteration == 0 && !newton_.primal.isZero(0)) {
      if (!step_and_restore(point)) return false;
      continue;
    }
    // Near a kink the derivatives of the solution hang on each multiplier's own digits.
    if (settled(point, tolerance, mu_ > 0 && !stuck ? 30 * tolerance_ : infinity)) return true;
    const double length = newton_.primal.array().square().matrix().dot(newton_.curvature);
    setbacks = length > 0 && length < 0.8 * shortest ? 0 : setbacks + 1;
    if (length > 0) shortest = iteration < 2 ? length : std::min(shortest, length);
    if (!step_and_restore(point)) return false;
  }
  return false;
}

bool PrimalDual::settled(const PrimalDualPoint& point, double tolerance, double change) {
  // Where multipliers cancel a large gradient, its rounding limits what a step can resolve.
  const Vector pulls = program_.gradient_terms().cwiseQuotient(newton_.curvature);
  yardstick_.calibrate(point.z, least_size_ + 1e-5 * pulls, newton_.curvature);
  accuracy_ = yardstick_.measure(newton_.primal);
  if (accuracy_ > tolerance) return false;
  const Vector reach = newton_.reach(yardstick_.sizes());
  if (count_unsettled(newton_.count, tolerance, change, newton_, point, reach.data()) > 0) {
    return false;
  }
  if (newton_.rows == 0) return true;
  // Neither a flat objective nor a noisy one excuses a violated constraint.
  Yardstick plain;
  plain.calibrate(point.z, least_size_ + 1e-15 * pulls, newton_.curvature);
  const Vector allowed = std::clamp(tolerance, 1e-10, 1e-7) * newton_.reach(plain.sizes());
  const auto within = [&](const Vector& values) {
    return (values.cwiseMax(-newton_.equality.cwiseProduct(values)) - allowed).maxCoeff() <= 0;
  };
  return within(newton_.values) && within(newton_.values + newton_.change(newton_.primal));
}

// A singular Hessian is harmless where the constraints pin its flat directions.
Verdict PrimalDual::check_uniqueness() {
  if (program_.strictly_convex) return Verdict::solved;
  if (newton_.shift > merely_singular || newton_.concave()) return Verdict::not_convex;
  if (!newton_.curved && program_.linear_constraints) {
    if (newton_.equality.sum() < static_cast<double>(point_.z.size())) {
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
