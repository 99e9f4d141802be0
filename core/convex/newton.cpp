#include "core/convex/newton.hpp"

#include <algorithm>
#include <cmath>

#include "core/convex/evidence.hpp"
#include "core/support/checkpoint.hpp"

namespace bmoll {
namespace {

constexpr int most_iterations = 300;
constexpr double far_away = 1e40;

}  // namespace

Verdict Newton::solve(Vector& z, double tolerance) {
  z_ = z;
  value_ = not_a_number;
  first_curvature_.resize(0);
  watch_.forget();
  least_size_ = program_.least_size;
  if (!program_.move(z_)) return Verdict::undefined;
  double previous_size = infinity;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    checkpoint();
    if (!find_step(iteration == 0)) return Verdict::undefined;
    if (curvature_.minCoeff() < 1e-200 || shift_ == infinity) break;
    if (shift_ > 0 && program_.quadratic) return Verdict::not_solved;
    if (iteration == 1) first_curvature_ = curvature_;
    if (iteration >= 2) {
      // A solution at zero has no size of its own. The start and the pulls on it lend it one.
      least_size_ = 1e-6 * z.cwiseAbs();
      if (program_.least_size.size() > 0) least_size_ += program_.least_size;
      if (shift_ == 0) least_size_ += 1e-4 * program_.gradient_terms().cwiseQuotient(curvature_);
    }
    if (iteration % 2 == 0 || accuracy_ > 0.01) yardstick_.calibrate(z_, least_size_, curvature_);
    accuracy_ = yardstick_.measure(step_);

    if (has_converged(iteration, previous_size, tolerance) || (shift_ > 0 && accuracy_ <= 1e-6)) {
      if (iteration > 3 && is_ray(z, levelled_off(z))) return Verdict::no_minimum;
      if (shift_ > 0) return Verdict::not_solved;
      z = z_ + step_;
      return Verdict::solved;
    }
    if (!program_.quadratic) watch_.remember(curvature_, program_.gradient);
    if (!search_line(iteration > 3 || shift_ > 0 || (accuracy_ > 0.3 && !program_.quadratic)) ||
        (iteration > 3 && z_.cwiseAbs().maxCoeff() > far_away)) {
      break;
    }
    previous_size = accuracy_;
    previous_step_.swap(step_);
  }
  return give_up(z);
}

bool Newton::has_converged(int iteration, double previous_size, double tolerance) {
  const bool small =
      accuracy_ <= strict_at_first(tolerance, iteration) &&
      (program_.quadratic || contracts(accuracy_, previous_size, tolerance, program_.rounding()));
  if (!small && !(iteration > 1 && at_noise_floor(previous_size))) return false;
  return program_.quadratic ||
         watch_.is_clear(curvature_, program_.gradient,
                         SingularityWatch::excused(program_, z_, curvature_,
                                                   program_.gradient_terms(), tolerance));
}

Verdict Newton::give_up(const Vector& start) {
  if (shift_ <= merely_singular &&
      (is_ray(start, z_ - start) || is_ray(start, levelled_off(start)))) {
    return Verdict::no_minimum;
  }
  z_ = start;
  return Verdict::not_solved;
}

// Far along a slope that levels off, the gradient vanishes in rounding as it would at a minimum.
// The curvature has then collapsed too. This is the way travelled by the variables where it has.
Vector Newton::levelled_off(const Vector& start) const {
  if (first_curvature_.size() == 0) return {};
  Vector diagonal;
  hessian_->diagonal(diagonal);
  const auto collapsed = diagonal.array() < 1e-7 * first_curvature_.array();
  return collapsed.any() ? Vector(collapsed.select(z_ - start, 0.0))
         : shift_ > 0    ? Vector(z_ - start)
                         : Vector();
}

/// The ray is through the iterate, and starts `direction` before it.
bool Newton::is_ray(const Vector& start, const Vector& direction) {
  if (direction.size() == 0 || program_.quadratic) return false;
  const Vector from = z_ - direction;
  const Vector sizes = from.cwiseAbs().array() + start.cwiseAbs().mean() + 1;
  const bool falls = falls_without_end(program_, from, direction, sizes);
  program_.move(z_);
  return falls;
}

bool Newton::find_step(bool first) {
  const auto solve_for_step = [&] {
    step_ = -program_.gradient;
    return hessian_->solve(step_);
  };
  if (!first && program_.quadratic && solve_for_step()) return true;
  hessian_ = program_.unconstrained_hessian();
  if (hessian_ == nullptr) return false;
  curvature_scale(*hessian_, curvature_);
  shift_ = regularize([&](double multiple) {
    return hessian_->factorize(multiple > 0 ? Vector(multiple * curvature_) : Vector()) &&
           solve_for_step();
  });
  return true;
}

// Steps that neither shrink nor keep their direction, and promise next to nothing, are the
// gradient's own error. Steps towards a minimum at infinity keep their direction.
bool Newton::at_noise_floor(double previous_size) {
  if (accuracy_ < 0.5 * previous_size) return false;
  const Vector forces = program_.gradient_terms() + curvature_.cwiseProduct(yardstick_.sizes());
  if ((program_.gradient.array().abs() > 1e4 * program_.rounding() * forces.array()).any()) {
    return false;
  }
  const auto inner = [&](const Vector& a, const Vector& b) {
    return (a.array() * b.array() * curvature_.array()).sum();
  };
  const double length = inner(step_, step_);
  const bool onward = inner(step_, previous_step_) >
                      0.7 * std::sqrt(length * inner(previous_step_, previous_step_));
  if (accuracy_ <= 1e3 * program_.noise) return true;
  // Unless the step is too small to register in the functions at all.
  if (onward && shift_ == 0 && std::abs(slope_ratio_ - 1) < 1e-9) return true;
  if (onward && accuracy_ > 1e-7) return false;
  const double scale = std::abs(program_.value()) + inner(z_, z_);
  return -program_.gradient.dot(step_) <= 1e-2 * std::max(program_.noise, 1e-12) * scale;
}

// Near the solution the slope at the end of the step shows that it is good, and values, which are
// lost in rounding there, are not needed.
bool Newton::search_line(bool careful) {
  const double slope = program_.gradient.dot(step_);
  if (careful && std::isnan(value_)) value_ = program_.value();
  double length = 1;
  if (shift_ > 0) length = std::min(1.0, 100 * (z_.norm() + 1) / step_.norm());
  for (int attempt = 0; attempt < 100; ++attempt) {
    checkpoint();
    trial_ = z_ + length * step_;
    if (!program_.move(trial_)) {
      length *= attempt < 4 ? 0.5 : 0.1;
      continue;
    }
    const double ratio = program_.gradient.dot(step_) / slope;
    const double value = careful ? program_.value() : not_a_number;
    const double rounding = 1e-11 * std::abs(value_);
    const bool descends = value <= value_ + 1e-4 * length * slope - rounding;
    const bool flattens = ratio > -0.5 && (!careful || value <= value_ + rounding ||
                                           (accuracy_ < 1e-4 && std::isfinite(value)));
    if (descends || flattens || (accuracy_ < 1e-5 && !careful)) {
      value_ = value;
      slope_ratio_ = attempt == 0 ? ratio : 0;
      if (careful && ratio > 0.25 && attempt == 0 && accuracy_ > 1e-5) extend(slope);
      z_.swap(trial_);
      return true;
    }
    length *= ratio < 0 ? std::clamp(1 / (1 - ratio), 0.1, 0.5) : 0.5;
  }
  return false;
}

// Newton creeps down an exponential or away from a logarithm's pole; doubling the step does not.
void Newton::extend(double slope) {
  for (int doubling = 0; doubling < 6; ++doubling) {
    const Vector further = 2 * trial_ - z_;
    const bool defined = program_.move(further);
    const double value = defined ? program_.value() : infinity;
    if (!(value < value_) || program_.gradient.dot(step_) / slope <= 0) {
      program_.move(trial_);
      return;
    }
    value_ = value;
    trial_ = further;
  }
}

}  // namespace bmoll
