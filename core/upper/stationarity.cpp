// The part of Descent that says how large things are, and how near to stationary the point is.
#include <algorithm>
#include <cmath>

#include "core/upper/descent.hpp"

namespace bmoll {
namespace {

double ratio(double part, double whole) { return part > 0 ? part / whole : 0; }

}  // namespace

// What errors of evaluation are relative to. Where the value and its terms all vanish, the
// curvature stands in.
double Descent::extent() const {
  const double bowl = z_.cwiseAbs2().dot(model_.diagonal());
  const double own = std::abs(value_) + magnitude();
  return own + 1e-6 * std::min(bowl, std::abs(first_value_ - value_));
}

double Descent::leverage() const { return step_.pull.cwiseProduct(z_).lpNorm<1>(); }

double Descent::magnitude() const {
  if (pieces_.values.size() == 0) return 0;
  Index top = 0;
  pieces_.values.maxCoeff(&top);
  return pieces_.magnitudes[top];
}

// The value's own size, but mostly blind to a large constant in it, and not zero where it happens
// to vanish.
double Descent::scale() const {
  const double size = std::abs(value_);
  const double drop = std::max(first_value_ - value_, 0.0);
  return std::max(std::min(size, drop), 1e-3 * std::max(size, std::min(magnitude(), drop)));
}

// At a minimum of zero at zero, only rounding errors are left to measure anything against.
bool Descent::vanished() const {
  return std::abs(value_) + magnitude() < 1e-24 * std::min(first_value_ - value_, 1.0) &&
         step_.pull.norm() <= 1e-9 * largest_gradient_.norm();
}

Vector Descent::step_sizes() const {
  return z_.array().abs() + 1e-3 * largest_z_.array() + 1e-6 * largest_z_.mean() + 1e-300;
}

// The square root of the relative gain that the model still sees, which no change of units moves.
// Where the value tends to zero that ratio does not, and the size of the step decides.
double Descent::stationarity(bool at_noise_floor) const {
  if (vanished()) return std::sqrt(std::abs(value_) / (first_value_ - value_));
  const double size = at_noise_floor ? extent() : scale();
  const double quadratic = step_.direction.dot(step_.pull);
  const double linear = ratio(step_.decrease - quadratic, size);
  double by_value =
      std::max(std::sqrt(ratio(quadratic, size)), (at_noise_floor ? 10 : 1e3) * linear);
  const bool believed = model_.measured() || at_noise_floor;
  if (!believed) {
    // A stiff model hides gentle slopes, so the gradient itself must be small too.
    by_value = std::max(by_value, 0.01 * ratio(leverage(), size));
  }
  double by_step = step_.direction.cwiseAbs().cwiseQuotient(step_sizes()).maxCoeff();
  if (!at_noise_floor) by_step *= believed || z_.size() <= always_measured ? 1e3 : 1e6;
  // A small step proves nothing while the pieces behind it are far from the largest.
  const double lead = value_ - step_.shares.dot(pieces_.values);
  return std::min(by_value, std::max(by_step, ratio(lead, size + magnitude())));
}

}  // namespace bmoll
