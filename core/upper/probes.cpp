// The part of Descent that tests a model too large to be measured whole. Each probe costs one
// evaluation, whatever the number of variables.
#include <algorithm>
#include <cmath>

#include "core/support/random.hpp"
#include "core/upper/descent.hpp"

namespace bmoll {
namespace {

/// By how much a variable's curvature may differ from the model's before that counts.
constexpr double leeway = 10;

}  // namespace

/// Moves by `step` as far as the bounds allow, and less where the function is undefined. `step`
/// becomes the move that was made. Returns the gradient's change; empty if no move was possible.
Vector Descent::probe(Vector& step) {
  Pieces there;
  for (const double length : {1.0, 0.03, 1e-3}) {
    const Vector point = (z_ + length * step).cwiseMax(region_.min).cwiseMin(region_.max);
    if (point == z_) break;
    const std::optional<Failure> obstacle = obstacle_;
    if (try_evaluate(point, there)) {
      step = point - z_;
      return gradient_change(there);
    }
    obstacle_ = obstacle;
  }
  return {};
}

/// The model's diagonal, mended where a variable's own gradient responds far more or far less than
/// it says. All variables move at once, at random. Their effects may cancel by chance, so those
/// that seem soft move again without the others.
Vector Descent::measure_diagonal() {
  const Index count = z_.size();
  const double size = visible_size();
  const double share = size / static_cast<double>(count);
  const Vector gradient = pieces_.gradients.lazyProduct(step_.shares);
  const Vector believed = model_.diagonal();
  Vector diagonal = believed;
  Vector step(count);
  for (Index j = 0; j < count; ++j) {
    const bool pressed = region_.only_bounds && gradient[j] != 0 && step_.point[j] == z_[j] &&
                         z_[j] == (gradient[j] > 0 ? region_.min[j] : region_.max[j]);
    step[j] = pressed ? 0 : 1;
  }
  Random random(0);
  for (int round = 0; round < 5; ++round) {
    for (Index j = 0; j < count; ++j) {
      if (step[j] == 0) continue;
      const double length = std::max(std::sqrt(1e-8 * share / diagonal[j]), 1e-7 * std::abs(z_[j]));
      const double up = (region_.max[j] - z_[j]) / 2;
      const double down = (z_[j] - region_.min[j]) / 2;
      const bool rises = std::min(up, down) >= length ? random.uniform(-1, 1) > 0 : up > down;
      step[j] = random.uniform(0.5, 1) * (rises ? std::min(length, up) : -std::min(length, down));
    }
    Vector change = probe(step);
    if (change.size() == 0) {
      // At the edge of a domain, the way back to the start is the safest.
      step = step.cwiseAbs().cwiseProduct((first_z_ - z_).cwiseSign());
      change = probe(step);
    }
    if (change.size() == 0) break;
    for (Index j = 0; j < count; ++j) {
      if (step[j] == 0) continue;
      const double reach =
          std::min(region_.max[j] - region_.min[j], 100 * (largest_z_[j] + first_size_));
      const double straight = straight_curvature(j, gradient[j], reach, size);
      const double seen = std::abs(change[j] / step[j]);
      const double before = diagonal[j];
      diagonal[j] = std::max({seen, std::min(straight, believed[j]), 1e-8 * before});
      if (leeway * diagonal[j] > before) step[j] = 0;
    }
  }
  // A variable may be soft only as far as the next kink or wall, so it tries its whole step.
  step = step_.pull.cwiseQuotient(diagonal);
  const auto far = step_.pull.array() * step.array() > 1e-8 * share;
  step = (far && leeway * diagonal.array() < believed.array()).select(step, 0.0);
  if (const Vector change = probe(step); change.size() > 0) {
    diagonal = (step.array() != 0)
                   .select(diagonal.cwiseMax(change.cwiseQuotient(step).cwiseAbs()), diagonal);
  }
  const auto ratios = diagonal.array() / believed.array();
  return (ratios > leeway || ratios < 1 / leeway).select(diagonal, believed);
}

void Descent::adopt_diagonal(const Vector& diagonal) {
  // The metric also tells each variable's size: the move that changes the value by its share.
  const double size = visible_size() / static_cast<double>(z_.size());
  model_.reset(diagonal / size, size);
  value_when_verified_ = infinity;
}

/// After many steps, gives the variables scales of their own if those are far apart.
void Descent::equilibrate() {
  if (!plan_step()) return;
  const Vector diagonal = measure_diagonal();
  const Vector believed = model_.diagonal();
  const double gain = step_.pull.cwiseAbs2().cwiseQuotient(diagonal).sum();
  // A new start forgets the kinks, so beside sharp ones it needs a large gain.
  if (target_.sharp() && gain < 1e-3 * scale()) return;
  if (diagonal.cwiseQuotient(believed).maxCoeff() > leeway * leeway ||
      gain > leeway * step_.pull.cwiseAbs2().cwiseQuotient(believed).sum()) {
    adopt_diagonal(diagonal);
  }
}

/// The checks for a large model. True if they have improved it, or the point.
bool Descent::probe_model() {
  if (vanished()) return false;
  const Vector diagonal = measure_diagonal();
  return uncover_soft_variables(diagonal) || follow_valley() || leave_plateau(diagonal);
}

/// True if some variables are softer than the model holds, and hide a gain; the model is mended.
bool Descent::uncover_soft_variables(const Vector& diagonal) {
  // Beside sharp kinks only the value is sought to the tolerance. Below 1e-13 it is rounding.
  const double enough =
      target_.sharp() ? 0.03 * tolerance_ : std::max(leeway * tolerance_ * tolerance_, 1e-13);
  const auto steps = step_.pull.array() / diagonal.array();
  const Vector gains = (steps.abs() > 1e-3 * tolerance_ * step_sizes().array())
                           .select(steps * step_.pull.array(), 0.0);
  const double hidden = (diagonal.array() < model_.diagonal().array()).select(gains, 0.0).sum();
  // The others may be held back by the low-rank term.
  if (hidden <= enough * scale() && gains.sum() <= 1e3 * enough * visible_size()) return false;
  adopt_diagonal(diagonal);
  return true;
}

/// A valley that runs across the axes shows in no variable's own curvature, only in a gradient that
/// stays large. This finds Newton's step by conjugate gradients on probes, with the model as the
/// preconditioner. True if the step led lower. Throws Failure if it cannot tell.
bool Descent::follow_valley() {
  const bool fell = step_.pull.norm() <= 1e-3 * largest_gradient_.norm();
  if (fell && 0.01 * leverage() <= tolerance_ * scale()) return false;

  const Vector sizes = typical_sizes();
  Vector residual = step_.pull;
  Vector direction = region_.sensitivity(residual);
  Vector newton = Vector::Zero(z_.size());
  const double first = residual.dot(direction);
  double energy = first;
  double least = first;
  for (int iteration = 0; iteration < 40 && energy > 1e-8 * first; ++iteration) {
    Vector step = 1e-4 / direction.cwiseQuotient(sizes).cwiseAbs().maxCoeff() * direction;
    const Vector change = step.allFinite() ? probe(step) : Vector();
    if (change.size() == 0) return false;
    const double bend = step.dot(change);
    if (!(bend > 0)) return escape_along(newton + 1e4 * step);
    const double length = step.dot(residual) / bend;
    newton += length * step;
    residual -= length * change;
    const Vector next = region_.sensitivity(residual);
    direction = next - next.dot(change) / bend * step;
    energy = residual.dot(next);
    least = std::min(least, energy);
    if (newton.dot(step_.pull) > 1e-3 * (std::abs(value_) + leverage())) break;
  }
  const bool far = newton.cwiseQuotient(sizes).cwiseAbs().maxCoeff() > 1e-3 * tolerance_;
  if (far && escape_along(newton)) return true;
  const bool vanishes = std::abs(value_) <= 1e-6 * leverage() + 1e-20 * std::abs(first_value_);
  const bool promises =
      far && newton.dot(step_.pull) > tolerance_ * (std::abs(value_) + magnitude());
  if ((least <= 0.01 * first && !promises) || vanishes) return false;
  throw Failure(Status::stalled,
                "the steps have become tiny but the gradient has not; the problem is too "
                "ill-conditioned to tell whether this is a minimum");
}

/// A long step can land a variable where nothing depends on it any more, as with the logarithm of a
/// penalty. Such variables go back towards their start, halving the distance, for as long as no
/// slope sends them out again. True if that led lower.
bool Descent::leave_plateau(const Vector& curvature) {
  const double faint = 1e-7 * visible_size();
  const Vector gradient = pieces_.gradients.lazyProduct(step_.shares);
  const Vector travel = z_ - first_z_;
  const auto flat = gradient.cwiseProduct(travel).array().abs() < faint &&
                    curvature.array() * travel.array().square() < 1e3 * faint;
  Vector away = flat.select(travel, 0.0);
  Vector retreat = Vector::Zero(z_.size());
  for (int round = 0; round < 70 && away.cwiseAbs().maxCoeff() > 0.05 * first_size_; ++round) {
    away /= 2;
    Vector step = (away.array() != 0).select(away - travel, retreat);
    const Vector change = probe(step);
    if (change.size() == 0) break;
    for (Index j = 0; j < away.size(); ++j) {
      const double rise = (gradient[j] + change[j]) * away[j];
      if (rise > 1e-3 * faint) retreat[j] = step[j];
      if (rise < -1e-3 * faint) away[j] = 0;
    }
  }
  if (retreat.isZero(0) || !escape_along(retreat)) return false;
  largest_z_ = z_.cwiseAbs().cwiseMax(first_z_.cwiseAbs());
  model_.reset(first_metric_, 1);
  restart_model();
  return true;
}

}  // namespace bmoll
