#include "core/risk/response_path.hpp"

#include <algorithm>
#include <cmath>

namespace bmoll {
namespace {

constexpr int most_splits = 60;
constexpr double narrowest = 1e-13;
/// A break is located once the responses on its two sides are within this share of the path's
/// length,
constexpr double located = 1e-5;
constexpr double solves_per_break = 12;  ///< which takes about so many solves.
constexpr double tracing_budget = 1e6;   ///< In solves times Phi::cost.

}  // namespace

Vector ResponsePath::position(std::size_t point) const {
  return phi_.weight_scaling().position_of(points[point]->weights);
}

double ResponsePath::length() const {
  double sum = 0;
  for (std::size_t i = 1; i < points.size(); ++i) sum += leap(i);
  return sum;
}

// The dichotomic step of Aneja and Nair (1979). If the response jumps from one to the other, it
// does so exactly here, and the tie holds all the points between them.
double ResponsePath::indifference(const Response& left, const Response& right) {
  const Vector first = phi_.lower_values(x_, left).cwiseQuotient(phi_.objective_scales());
  const Vector gain = first - phi_.lower_values(x_, right).cwiseQuotient(phi_.objective_scales());
  const double at_left = phi_.weight_scaling().position_of(left.weights).dot(gain);
  const double at_right = phi_.weight_scaling().position_of(right.weights).dot(gain);
  const double error = 10 * epsilon * first.lpNorm<1>();
  if (!phi_.linear() && at_right - at_left <= 100 * error) return 0.5;
  if (at_left >= -error) return 0;
  return at_right < error ? 1 : at_left / (at_left - at_right);
}

bool ResponsePath::split(const std::function<bool(std::size_t)>& wanted) {
  std::vector<Response*> fresh;
  std::vector<Response*> merged{points[0]};
  for (std::size_t i = 1; i < points.size(); merged.push_back(points[i++])) {
    if (!wanted(i)) continue;
    const Vector left = position(i - 1);
    const Vector right = position(i);
    const double width = (right - left).lpNorm<Eigen::Infinity>();
    const double share = phi_.kinked() ? indifference(*points[i - 1], *points[i]) : 0.5;
    if (std::min(share, 1 - share) * width <= narrowest) continue;
    Response& between = inserted_.emplace_back(
        phi_.weight_scaling().weights_at((1 - share) * left + share * right), *points[i]);
    if (points[i]->constrained) between.watch(points[i]->functions);
    fresh.push_back(&between);
    merged.push_back(&between);
  }
  phi_.evaluate(x_, fresh, need_);
  points = merged;
  return !fresh.empty();
}

bool ResponsePath::resolve(Index function, double sign) {
  const auto intervals = static_cast<double>(points.size() - 1);
  const std::size_t most = points.size() + (phi_.cost() < 1e4 ? 400 : 40);
  const Vector direction = position(points.size() - 1) - position(0);
  for (int depth = 0; depth < most_splits && points.size() < most; ++depth) {
    Vector heights(points.size());
    Vector rates(points.size());
    for (Index i = 0; i < heights.size(); ++i) {
      heights[i] = sign * points[i]->values[function];
      rates[i] = sign * phi_.weight_scaling().slope(*points[i], function).dot(direction);
    }
    const double noise =
        1e-12 * heights.cwiseAbs().maxCoeff() + 1e-9 * points[0]->magnitudes[function];
    const double best = heights.maxCoeff();
    const double range = best - heights.minCoeff();
    // Each vertex of a linear follower counts, however near the next.
    const double size = points[0]->y.norm();
    const double longest =
        phi_.linear() ? 1e-9 * length() + 1e-12 * size : 3 * length() / intervals + 1e-8 * size;
    const auto is_unexplained = [&](std::size_t point) {
      const auto i = static_cast<Index>(point);
      const double width = (position(i) - position(i - 1)).lpNorm<Eigen::Infinity>();
      const double surprise =
          std::abs(heights[i] - heights[i - 1] - width * (rates[i] + rates[i - 1]) / 2);
      const bool promising = std::max(heights[i], heights[i - 1]) + 4 * surprise >= best;
      return leap(point) > longest || (promising && surprise > 0.003 * range + noise);
    };
    if (!split(is_unexplained)) return true;
  }
  return false;
}

std::optional<std::vector<double>> ResponsePath::trace(double most) {
  const auto changes = [&](std::size_t i) {
    return ((points[i]->multipliers.array() != 0) != (points[i - 1]->multipliers.array() != 0))
        .count();
  };
  const double near = located * length() + 1e-12 * points[0]->y.norm();
  const auto is_open = [&](std::size_t i) { return changes(i) > 0 && leap(i) > near; };
  double expected = 0;
  for (std::size_t i = 1; i < points.size(); ++i)
    expected += is_open(i) ? solves_per_break * static_cast<double>(changes(i)) : 0;
  const double affordable = std::min(tracing_budget / phi_.cost(), 1e4);
  if (expected > std::min(affordable, solves_per_break * most)) return {};
  while (split(is_open)) {
    if (static_cast<double>(points.size()) > 3 * affordable) return {};
  }
  std::vector<double> breaks;
  for (std::size_t i = 1; i < points.size(); ++i) {
    if (changes(i) == 0) continue;
    // Where the response stands still on one side, the break is next to one of the two points.
    const double share = leap(i) > near ? indifference(*points[i - 1], *points[i]) : 0.5;
    const bool wide = leap(i) <= near && (position(i) - position(i - 1)).norm() > 10 * located;
    for (const double own : wide ? std::vector{0.0, 1.0} : std::vector{share})
      breaks.push_back((1 - own) * points[i - 1]->weights[0] + own * points[i]->weights[0]);
  }
  return breaks;
}

}  // namespace bmoll
