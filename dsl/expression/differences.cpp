#include "dsl/expression/differences.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/support/vectorized.hpp"

namespace bmoll::dsl {
namespace {

using Count = Kernel::Count;
using Block = std::array<double, Kernel::block>;

/// Central differences on the points u + k h, for k from -pairs to pairs.
struct Weights {
  Count pairs;
  std::array<double, 4> first, second;
};

constexpr Weights eighth_order{
    4, {4. / 5, -1. / 5, 4. / 105, -1. / 280}, {8. / 5, -1. / 5, 8. / 315, -1. / 560}};
constexpr Weights fourth_order{2, {2. / 3, -1. / 12}, {4. / 3, -1. / 12}};
// Dividing by 2 sinh h and 2 cosh h - 2 in place of 2h and h^2 leaves no truncation error on any
// a exp(u) + b exp(-u) + c, so h can be 1 and nothing cancels. Likewise with sin and cos.
constexpr Weights fitted_to_exp{1, {0.42545906411966077}, {0.92067359420779232}};
constexpr Weights fitted_to_sin{1, {0.59419755288906061}, {1.0876713248350107}};

constexpr double share_of_radius = 0x1p-6;
constexpr double step_at_zero = 0x1p-100;
/// A root's slope at zero is infinite. This step makes it huge, yet one a line search can leave.
constexpr double root_step_at_zero = 0x1p-50;

const Weights& weights_of(Stencil stencil) {
  switch (stencil) {
    case Stencil::exponential:
      return fitted_to_exp;
    case Stencil::circular:
      return fitted_to_sin;
    case Stencil::quartic:
      return fourth_order;
    default:
      return eighth_order;
  }
}

/// Steps are powers of two, so that adding one to the input does not round.
double power_of_two_below(double u) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(u) & 0x7ff0000000000000ULL);
}

double radius_at(const StepRule& rule, const Places& places, Count k) {
  return rule.radius(places.input[k], places.exponent != nullptr ? places.exponent[k] : 0);
}

BMOLL_VECTORIZED void choose_steps(const StepRule& rule, const Places& places, double* steps) {
  const double* u = places.input;
  if (rule.stencil == Stencil::quartic) {
    for (Count k = 0; k < places.count; ++k) {
      steps[k] = std::max(power_of_two_below(u[k]) / 2, step_at_zero);
    }
  } else if (rule.stencil == Stencil::general) {
    for (Count k = 0; k < places.count; ++k) {
      const double step = std::max(power_of_two_below(radius_at(rule, places, k)) * share_of_radius,
                                   power_of_two_below(u[k]) * 0x1p-52);
      const bool root = places.exponent == nullptr || places.exponent[k] < 1;
      steps[k] = step > 0 ? step : root ? root_step_at_zero : step_at_zero;
    }
  } else {
    std::fill_n(steps, places.count, 1.0);
  }
}

/// Lays out the points pair by pair: all those above, then all those below.
BMOLL_VECTORIZED void place_points(Count pairs, Count count, const double* u, const double* steps,
                                   double* __restrict points) {
  for (Count pair = 0; pair < pairs; ++pair, points += 2 * count) {
    const auto multiple = static_cast<double>(pair + 1);
    for (Count k = 0; k < count; ++k) points[k] = u[k] + multiple * steps[k];
    for (Count k = 0; k < count; ++k) points[count + k] = u[k] - multiple * steps[k];
  }
}

template <Count pairs>
[[gnu::always_inline]] inline void combine_pairs(const Weights& weights, Count count,
                                                 const double* center, const double* values,
                                                 const double* steps, double* __restrict first,
                                                 double* __restrict second) {
  for (Count k = 0; k < count; ++k) {
    double odd = 0;
    double even = 0;
    for (Count pair = 0; pair < pairs; ++pair) {
      const double above = values[2 * pair * count + k];
      const double below = values[(2 * pair + 1) * count + k];
      odd += weights.first[pair] * (above - below);
      even += weights.second[pair] * ((above - center[k]) + (below - center[k]));
    }
    const double inverse = pairs == 1 ? 1 : 1 / steps[k];
    first[k] = odd * inverse;
    second[k] = even * inverse * inverse;
  }
}

BMOLL_VECTORIZED void combine(const Weights& weights, Count count, const double* center,
                              const double* values, const double* steps, double* first,
                              double* second) {
  if (weights.pairs == 1) {
    combine_pairs<1>(weights, count, center, values, steps, first, second);
  } else if (weights.pairs == 2) {
    combine_pairs<2>(weights, count, center, values, steps, first, second);
  } else {
    combine_pairs<4>(weights, count, center, values, steps, first, second);
  }
}

/// At the edge of a domain, looks inwards only. `values` holds that element's stencil, `count`
/// apart.
void difference_one_sided(double center, const double* values, Count count, double step,
                          double& first, double& second) {
  const Count side = std::isfinite(values[2 * count]) ? 0 : count;
  const double near = values[side] - center;
  const double far = values[2 * count + side] - center;
  first = (side == 0 ? near : -near) / step;
  second = (far - 2 * near) / step / step;
}

/// Where a function has levelled off, its own values differ only in their last digits.
void difference_tail(const StepRule& rule, double u, double step, double& first, double& second) {
  const Weights& weights = weights_of(rule.stencil);
  std::array<double, 8> values{};
  place_points(weights.pairs, 1, &u, &step, values.data());
  std::transform(values.begin(), values.begin() + 2 * weights.pairs, values.begin(), rule.tail);
  const double center = rule.tail(u);
  combine(weights, 1, &center, values.data(), &step, &first, &second);
}

/// For as many places as have room for their whole stencils in one block.
void difference_chunk(const Kernel& kernel, const StepRule& rule, const Places& places,
                      double* first, double* second, double* stack) {
  const Weights& weights = weights_of(rule.stencil);
  const Count count = places.count;
  alignas(64) Block steps, points, exponents, values;
  choose_steps(rule, places, steps.data());
  place_points(weights.pairs, count, places.input, steps.data(), points.data());
  for (Count copy = 0; places.exponent != nullptr && copy < 2 * weights.pairs; ++copy) {
    std::copy_n(places.exponent, count, &exponents[copy * count]);
  }
  const std::array<const double*, 2> inputs{points.data(), exponents.data()};
  kernel.run(2 * weights.pairs * count, inputs.data(), values.data(), stack);
  combine(weights, count, places.value, values.data(), steps.data(), first, second);
  for (Count k = 0; rule.tail != nullptr && k < count; ++k) {
    if (std::abs(first[k]) * steps[k] < 0x1p-10 * std::abs(places.value[k])) {
      difference_tail(rule, places.input[k], steps[k], first[k], second[k]);
    }
  }
  if (rule.stencil != Stencil::general) return;
  for (Count k = 0; k < count; ++k) {
    if (!std::isfinite(first[k]) && radius_at(rule, places, k) <= 4 * steps[k]) {
      difference_one_sided(places.value[k], &values[k], count, steps[k], first[k], second[k]);
    }
  }
}

}  // namespace

void difference(const Kernel& kernel, const StepRule& rule, const Places& places, double* first,
                double* second, double* stack) {
  const Count chunk = Kernel::block / (2 * weights_of(rule.stencil).pairs);
  for (Count k = 0; k < places.count; k += chunk) {
    const Places part{std::min(chunk, places.count - k), places.input + k,
                      places.exponent != nullptr ? places.exponent + k : nullptr, places.value + k};
    difference_chunk(kernel, rule, part, first + k, second + k, stack);
  }
}

double accuracy_of(Stencil stencil) { return stencil == Stencil::general ? 1e-12 : 1e-14; }

}  // namespace bmoll::dsl
