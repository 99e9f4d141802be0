#include "core/convex/program.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

BMOLL_VECTORIZED void borrow_sizes(Index count, double plain, double energy,
                                   const double* __restrict curvature, double* __restrict squares) {
  constexpr double tiniest = 1e-280;
  for (Index j = 0; j < count; ++j) {
    const double weighted = energy / curvature[j];
    squares[j] += (weighted < plain ? weighted : plain) + tiniest;
  }
}

}  // namespace

void Yardstick::calibrate(const Vector& z, const Vector& least_size, const Vector& curvature) {
  squares_ = z.array().square();
  if (least_size.size() > 0) squares_.array() += least_size.array().square();
  energy_ = squares_.dot(curvature) / static_cast<double>(z.size());
  borrow_sizes(z.size(), squares_.mean(), energy_, curvature.data(), squares_.data());
}

double Yardstick::measure(const Vector& step) const {
  if (!std::isfinite(step.sum())) return infinity;
  return std::sqrt((step.array().square() / squares_.array()).maxCoeff());
}

}  // namespace bmoll
