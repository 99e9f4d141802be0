// The part of Descent that distrusts its model. A quasi-Newton model knows only the directions it
// has moved in: a variable in other units, a gentle valley or a saddle can all look stationary.
#include <algorithm>
#include <cmath>

#include "core/linalg/small.hpp"
#include "core/support/random.hpp"
#include "core/upper/descent.hpp"

namespace bmoll {

/// True if the model is confirmed. Otherwise it, or the point, has been improved.
bool Descent::verify() {
  if (std::abs(value_ - value_when_verified_) <= 1e-7 * extent()) return true;
  const Index size = z_.size();
  if (size <= always_measured ||
      (size <= largest_measured && (model_.measured() || steps_ > size))) {
    if (!measure_hessian() && !leave_plateau(model_.diagonal())) value_when_verified_ = value_;
    return false;
  }
  if (probe_model()) return false;
  // A variable that was never pulled may stand on a ridge.
  const auto idle = largest_gradient_.array() == 0 && z_.array() > region_.min.array() &&
                    z_.array() < region_.max.array();
  if (idle.any()) {
    Random random(0);
    Vector direction = idle.select(model_.metric().array().rsqrt(), 0.0);
    for (double& entry : direction) entry *= random.uniform(-0.1, 0.1);
    if (escape_along(direction)) return false;
  }
  value_when_verified_ = value_;
  return true;
}

/// Differences the gradient in variable j, adapting `step` until the curvature over it is a small
/// but visible part of `size`. Empty if the variable cannot move.
Vector Descent::measure_column(Index j, double size, double& step) {
  const double visible = std::max(1e-11, 10 * settings_.gradient_accuracy) * size;
  const double least = std::max(1e-8, 1e3 * settings_.gradient_accuracy) * std::abs(z_[j]);
  const double up = region_.max[j] - z_[j];
  const double down = z_[j] - region_.min[j];
  Vector column;
  Pieces there;
  double trying = std::max(step, least);
  for (int attempt = 0; attempt < 8; ++attempt) {
    Vector point = z_;
    const double way = up >= std::min(trying, down) ? 1 : -1;
    point[j] += way * std::min(trying, (way > 0 ? up : down) / 2);
    if (point[j] == z_[j]) break;
    if (!try_evaluate(point, there)) {
      point[j] = std::clamp(2 * z_[j] - point[j], region_.min[j], region_.max[j]);
      if (point[j] == z_[j] || !try_evaluate(point, there)) break;
    }
    step = std::abs(point[j] - z_[j]);
    column = gradient_change(there) / (point[j] - z_[j]);
    const double energy = std::abs(column[j]) * step * step;
    if (energy > 1e3 * visible && step > 2 * least) {
      trying = std::max(least, step * std::sqrt(visible / energy));
    } else if (energy < 1e-3 * visible && step > 0.9 * trying && attempt < 6) {
      trying = step * std::min(300.0, std::sqrt(visible / energy));
    } else {
      break;
    }
  }
  return column;
}

/// What stands in for the curvature of a variable that has none. It allows a step of about `reach`,
/// but not one that swamps the constraints' digits.
double Descent::straight_curvature(Index j, double slope, double reach, double size) const {
  const double least = 1e-6 * size / reach;
  const double pull = std::abs(step_.pull[j]);
  // A faint pull that was once strong is more likely noise than a long slope.
  const bool worth_a_step =
      pull * reach > 10 * tolerance_ * tolerance_ * size && pull > 1e-3 * largest_gradient_[j];
  return (std::abs(slope) + (worth_a_step ? std::min(pull, least) : least)) / reach;
}

/// Replaces the model by the measured Hessian, with its eigenvalues made positive. True if it moved
/// on along a direction of negative curvature.
bool Descent::measure_hessian() {
  steps_when_measured_ = steps_;
  target_.set_accuracy(accuracy_ = std::min(accuracy_, 1e-9));
  evaluate();
  const Index count = z_.size();
  const double size = visible_size();
  const Vector gradient = pieces_.gradients.lazyProduct(step_.shares);
  Vector diagonal = model_.diagonal();
  Matrix hessian = Matrix::Zero(count, count);
  Vector measured = Vector::Zero(count);
  for (Index j = 0; j < count; ++j) {
    double step = std::sqrt(1e-11 * size / diagonal[j]);
    const bool pressed = z_[j] == (gradient[j] > 0 ? region_.min[j] : region_.max[j]) &&
                         std::abs(gradient[j]) * step > 1e-10 * size;
    if (pressed && region_.only_bounds) continue;
    const Vector column = measure_column(j, size, step);
    if (column.size() == 0) continue;
    hessian.col(j) = column;
    measured[j] = 1;
    diagonal[j] = std::abs(column[j]);
    if (diagonal[j] * step * step > 1e-14 * size) continue;
    const double room = region_.max[j] - region_.min[j];
    const double own = largest_z_[j] + 1 / std::sqrt(model_.metric()[j]);
    const double reach = room < infinity ? std::min(room, own + step) : 100 * own;
    diagonal[j] = straight_curvature(j, gradient[j], reach, size);
    hessian(j, j) = diagonal[j];
  }
  obstacle_.reset();

  const Vector roots = diagonal.cwiseSqrt();
  const Vector scales = measured.cwiseQuotient(roots);
  Matrix scaled = scales.asDiagonal() * (hessian + hessian.transpose()) * scales.asDiagonal() / 2;
  scaled.diagonal().array() += 1 - measured.array();
  const Spectrum modes = spectrum(scaled);
  const Vector positive =
      modes.values.cwiseAbs().cwiseMax(1e-9 * std::max(1.0, modes.values.cwiseAbs().maxCoeff()));
  const Matrix factor = roots.asDiagonal() * modes.vectors * positive.cwiseSqrt().asDiagonal();
  model_.set_measured(factor.lazyProduct(factor.transpose()));

  for (Index k = 0; k < std::min<Index>(count, 3) && modes.values[k] < -1e-4; ++k) {
    const double length = 0.1 * std::sqrt(size / -modes.values[k]);
    if (escape_along(length * modes.vectors.col(k).cwiseQuotient(roots))) return true;
  }
  return false;
}

bool Descent::escape_along(const Vector& direction) {
  // Along a direction without curvature, the length that was asked for can be absurd.
  const double excess =
      std::max(1.0, direction.cwiseAbs().cwiseQuotient(typical_sizes()).maxCoeff());
  // The extent draws on the model's curvature, which only a measurement vouches for.
  const double size = model_.measured() ? extent() : std::abs(value_) + magnitude();
  Pieces there;
  for (const double length : {1.0, -1.0, 0.03, -0.03, 1e-3, -1e-3}) {
    Vector point;
    try {
      point = region_.project(z_ + length / excess * direction);
    } catch (const Failure&) {
      continue;
    }
    if (!try_evaluate(point, there)) continue;
    if (there.values.maxCoeff() < value_ - 1e-8 * size) {
      z_ = point;
      evaluate();
      return true;
    }
  }
  obstacle_.reset();
  return false;
}

}  // namespace bmoll
