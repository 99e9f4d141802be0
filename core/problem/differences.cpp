#include "core/problem/differences.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace bmoll {
namespace {

using Coefficients = std::array<double, 5>;

/// In twelfths, for the points -2 .. 2 of a central stencil or 0 .. 4 of a one-sided one.
constexpr Coefficients twelfths(int order, bool central) {
  if (order == 1) {
    return central ? Coefficients{1, -8, 0, 8, -1} : Coefficients{-25, 48, -36, 16, -3};
  }
  return central ? Coefficients{-1, 16, -30, 16, -1} : Coefficients{35, -104, 114, -56, 11};
}

/// The first steps are lengthened by at most this at once.
constexpr double widest = 32;

int offset(int point, bool central) { return central ? point - 2 : point; }

/// Steps are powers of two, so that adding one to a variable is exact.
double power_of_two_below(double value) { return std::ldexp(1.0, std::ilogb(value)); }

/// The sizes of the first to fourth differences of five values.
std::array<double, 4> differences_of(const Coefficients& f) {
  return {std::abs(f[3] - f[1]) / 2, std::abs(f[3] - 2 * f[2] + f[1]),
          std::abs(f[4] - 2 * f[3] + 2 * f[1] - f[0]) / 2,
          std::abs(f[4] - 4 * f[3] + 6 * f[2] - 4 * f[1] + f[0])};
}

/// Successive differences shrink by about the step over the length on which the function varies.
/// Either of the low ones may vanish by chance, so each high one is compared with both.
double reach_of(std::array<double, 4> d, int order, double noise) {
  if (order == 2) d[0] = 0;
  double reach = 0;
  if (d[2] > 8 * noise) reach = std::min(std::sqrt(d[2] / d[0]), d[2] / d[1]);
  if (d[3] > 32 * noise) {
    reach = std::max(reach, std::min(std::cbrt(d[3] / d[0]), std::sqrt(d[3] / d[1])));
  }
  return std::min(reach, 2.0);
}

}  // namespace

struct Differences::Estimate {
  Vector derivative, uncertainty;
  double step = 0;  ///< Negative for a backward stencil.
  bool central = true;
  int order = 1;
  double signal = 0;    ///< The largest change that the derivative accounts for.
  double reach = 0;     ///< The step over the shortest length on which an output varies.
  double ripple = 0;    ///< The fourth difference of that output.
  double noise = 0;     ///< The largest absolute error in the values.
  double rounding = 1;  ///< Relative, in the clearest output; 1 if none stands out from noise.

  [[nodiscard]] int power() const { return order == 2 && !central ? 3 : 4; }
  [[nodiscard]] double truncation() const { return std::pow(reach, power()) / (central ? 30 : 3); }
  [[nodiscard]] double error() const { return truncation() + rounding; }
  [[nodiscard]] bool resolved() const { return reach < 0.25; }
  [[nodiscard]] bool flat() const { return rounding >= 1; }

  /// The length that should bring the error under the target, or else balance its two parts.
  [[nodiscard]] double better_step(double target) const {
    double factor = 1024;
    if (!resolved()) {
      factor = 1.0 / 256;
    } else if (!flat()) {
      const double balance = std::pow(rounding / truncation(), 1.0 / (power() + order));
      factor = truncation() > rounding
                   ? std::max(balance, std::pow(0.5 * target / truncation(), 1.0 / power()))
                   : std::min({balance, std::pow(8 * rounding / target, 1.0 / order), widest});
    }
    return power_of_two_below(std::abs(step) * factor * std::sqrt(2.0));
  }

  /// A pure power, such as y^4 at 0, looks the same at every step, and any step will do for it.
  [[nodiscard]] bool vanishes_like(const Estimate& wider) const {
    return std::abs(reach - wider.reach) < 0.01 * reach &&
           signal < 0.01 * wider.signal * std::pow(std::abs(step / wider.step), order);
  }
};

Direction direction_of(VectorIn v) {
  Direction direction;
  for (Index i = 0; i < v.size(); ++i) {
    if (v[i] != 0) direction.push_back({i, v[i]});
  }
  return direction;
}

double typical_size(const Level& level, Index variable, double value) {
  const double width = level.max[variable] - level.min[variable];
  double size = std::abs(level.start[variable]);
  // Bounds far wider than this stand for no bounds.
  if (size < 1e-30) size = width > 0 && width < 1e9 ? width / 4 : 1;
  size = std::max(size, std::abs(value));
  return power_of_two_below(width > 0 ? std::min(size, width) : size);
}

Vector tolerances_at(const Level& level, VectorIn point, double tolerance) {
  Vector result(point.size());
  for (Index j = 0; j < point.size(); ++j) {
    const double size = typical_size(level, j, point[j]);
    result[j] = tolerance * std::clamp(1.0, 1e-3 * size, size);
  }
  return result;
}

Vector nudged(const Level& level, const Vector& point, double side) {
  Vector nudge(point.size());
  Random random(0);
  for (Index j = 0; j < point.size(); ++j) {
    nudge[j] = random.uniform(1e-4, 1e-3) * typical_size(level, j, point[j]);
    if (point[j] + nudge[j] > level.max[j]) nudge[j] = -nudge[j];
  }
  return (point + side * nudge).cwiseMax(level.min).cwiseMin(level.max);
}

Differences::Differences(const Level& level, Function function, VectorIn point, Index outputs,
                         double noise)
    : level_(level),
      function_(std::move(function)),
      point_(point),
      moved_(point),
      center_(outputs),
      uncertainty_(outputs),
      cancellation_(Vector::Zero(outputs)),
      changes_(outputs, 5),
      noise_(noise),
      defined_(function_(point_, center_)) {
  if (defined_) measure_cancellation();
}

/// An active constraint is near zero, but rounds like its terms. How much it changes when every
/// variable changes by a tiny share of itself shows how large they are.
void Differences::measure_cancellation() {
  constexpr double share = 0x1p-40;
  Random random(1);
  for (int trial = 0; trial < 2; ++trial) {
    for (Index i = 0; i < point_.size(); ++i) {
      const double moved = point_[i] * (1 + share * random.uniform(-1, 1));
      if (moved >= level_.min[i] && moved <= level_.max[i]) moved_[i] = moved;
    }
    if (!function_(moved_, changes_.col(0))) continue;
    cancellation_ += 4 * epsilon / share * (changes_.col(0) - center_).cwiseAbs();
  }
  moved_ = point_;
}

Differences::Room Differences::room(const Direction& direction) const {
  Room room;
  for (const auto& [i, amount] : direction) {
    if (level_.min[i] == level_.max[i]) continue;  // No stencil fits, so step outside.
    const double up = std::max(level_.max[i] - point_[i], 0.0) / std::abs(amount);
    const double down = std::max(point_[i] - level_.min[i], 0.0) / std::abs(amount);
    room.forward = std::min(room.forward, amount > 0 ? up : down);
    room.backward = std::min(room.backward, amount > 0 ? down : up);
  }
  return room;
}

double Differences::first_step(const Direction& direction, int order) const {
  double step = 1e300;
  for (const auto& [i, amount] : direction) {
    step = std::min(step, typical_size(level_, i, point_[i]) / std::abs(amount));
  }
  return power_of_two_below(step) / (order == 1 && noise_ == 0 ? 512 : 256);
}

/// A direction that soon meets a bound both ways is the sum of two that each have a free way.
std::vector<Direction> Differences::split(const Direction& direction) const {
  if (direction.empty()) return {};
  const Room whole = room(direction);
  if (std::max(whole.forward, whole.backward) >= 4 * first_step(direction, 2)) return {direction};
  std::vector<Direction> parts(2);
  for (const Move& move : direction) {
    const Room own = room({move});
    parts[own.forward >= own.backward ? 0 : 1].push_back(move);
  }
  std::erase_if(parts, [](const Direction& part) { return part.empty(); });
  return parts;
}

bool Differences::sample(const Direction& direction, double step, bool central) {
  const bool abridged = std::exchange(abridged_, false) && central;
  bool defined = true;
  for (int k = 0; k < 5 && defined; ++k) {
    if (offset(k, central) == 0 || (abridged && k % 4 == 0)) {
      changes_.col(k).setZero();
      continue;
    }
    for (const auto& [i, amount] : direction) {
      moved_[i] = point_[i] + offset(k, central) * step * amount;
    }
    defined = function_(moved_, changes_.col(k));
    if (defined) changes_.col(k) -= center_;
  }
  for (const Move& move : direction) moved_[move.variable] = point_[move.variable];
  if (abridged) {
    changes_.col(0) = 3 * changes_.col(1) + changes_.col(3);
    changes_.col(4) = 3 * changes_.col(3) + changes_.col(1);
  }
  return defined;
}

Differences::Estimate Differences::assess(double step, bool central, int order,
                                          double noise) const {
  Estimate estimate{Vector(center_.size()), Vector(center_.size()), step, central, order};
  const Coefficients weights = twelfths(order, central);
  const double divisor = order == 1 ? step : step * step;
  // An output that hardly moves beside the others may be all rounding, and must not steer.
  const Index steering = order == 1 ? center_.size() : 1;
  const double negligible = 1e-8 * changes_.topRows(steering).cwiseAbs().maxCoeff();
  for (Index j = 0; j < center_.size(); ++j) {
    Coefficients f{};
    double sum = 0;
    double largest = 0;
    for (int k = 0; k < 5; ++k) {
      f[k] = changes_(j, k);
      sum += weights[k] * f[k];
      largest = std::max(largest, std::abs(f[k]));
    }
    const std::array<double, 4> d = differences_of(f);
    const double own_noise = noise + cancellation_[j] + epsilon * (std::abs(center_[j]) + largest);
    estimate.derivative[j] = sum / (12 * divisor);
    estimate.uncertainty[j] =
        ((central ? 2 : 12) * own_noise + d[3] + 1e-7 * largest) / std::abs(divisor);
    if (j >= steering) continue;
    estimate.noise = std::max(estimate.noise, own_noise);
    if (largest <= negligible || largest <= 8 * own_noise) continue;

    // Where the slope is zero, its error counts against the slope a few hundred steps away.
    const double signal = order == 1 ? std::max(d[0], 256 * d[1]) : d[1];
    estimate.signal = std::max(estimate.signal, signal);
    if (signal > 8 * own_noise) estimate.rounding = std::min(estimate.rounding, own_noise / signal);
    if (const double reach = reach_of(d, order, own_noise); reach > estimate.reach) {
      estimate.reach = reach;
      estimate.ripple = d[3];
    }
  }
  return estimate;
}

std::optional<Differences::Estimate> Differences::attempt(const Direction& direction, double step,
                                                          int order, double noise) {
  const auto [forward, backward] = room(direction);
  if (2 * step <= std::min(forward, backward) && sample(direction, step, true)) {
    return assess(step, true, order, noise);
  }
  for (const double side : {step, -step}) {
    if (4 * step <= (side > 0 ? forward : backward) && sample(direction, side, false)) {
      return assess(side, false, order, noise);
    }
  }
  return std::nullopt;
}

std::optional<Differences::Estimate> Differences::search(const Direction& direction, int order,
                                                         double step) {
  const double target = order == 1 && noise_ == 0 ? 1e-11 : 1e-9;
  double noise = noise_;
  std::optional<Estimate> best;
  for (int attempts = 0; attempts < 10; ++attempts) {
    std::optional<Estimate> next = attempt(direction, step, order, noise);
    const bool widened = best && step > std::abs(best->step);
    if (!next || (best && !next->resolved() && !best->resolved())) {
      if (widened || (next && next->vanishes_like(*best))) break;
      step /= next ? 256 : 32;
      continue;
    }
    if (best && next->flat() && next->resolved() && (best->flat() || !best->resolved())) {
      if (best->resolved()) return next;
      // Noise looks flat too once the step is short enough, so only the zero is taken from that
      // step.
      best->uncertainty += best->derivative.cwiseAbs();
      best->derivative = next->derivative;
      best->noise += best->ripple;
      return best;
    }
    if (!best || !best->resolved() || (next->resolved() && next->error() < best->error())) {
      best = std::move(next);
    } else if (widened || noise > noise_ || best->ripple == 0) {
      if (best->flat()) best->uncertainty += next->uncertainty + next->derivative.cwiseAbs();
      break;
    } else {
      // A shorter step did not help, so what looked like truncation was noise: go the other way.
      noise += best->ripple / 4;
      best->rounding = std::min(noise / best->signal, 0.5);
      best->reach = 0;
    }
    step = best->better_step(target);
    if (best->error() <= target || step == std::abs(best->step)) break;
  }
  return best;
}

bool Differences::along(const Direction& direction, VectorOut derivative) {
  if (!defined_) return false;
  derivative.setZero();
  uncertainty_.setZero();
  for (const Direction& part : split(direction)) {
    const std::optional<Estimate> estimate = search(part, 1, first_step(part, 1));
    if (!estimate) return false;
    derivative += estimate->derivative;
    uncertainty_ += estimate->uncertainty;
  }
  return true;
}

Move Differences::random_move(Index variable, double length, Random& random) const {
  const auto [forward, backward] = room({{variable, 1.0}});
  length = std::min(
      {length, widest * first_step({{variable, 1.0}}, 2), std::max(forward, backward) / 4});
  const bool rises =
      std::min(forward, backward) >= 4 * length ? random.below(2) == 0 : forward >= backward;
  return {variable, random.uniform(0.5, 1) * (rises ? length : -length)};
}

/// Whether no third or fourth difference shows in a random direction, at first steps so much wider.
bool Differences::is_quadratic(double widening) {
  Random random(3);
  Direction direction;
  for (Index i = 0; i < point_.size(); ++i)
    direction.push_back(random_move(i, widening * first_step({{i, 1.0}}, 1), random));
  const std::optional<Estimate> estimate = attempt(direction, 1, 1, noise_);
  return estimate && estimate->reach == 0;
}

// Two points give a quadratic's slope exactly, and wide ones with the least rounding. The narrow
// test comes first, so that the wide one does not leave the domain of a function that bends.
bool Differences::gradients(Eigen::Ref<Matrix> gradients) {
  constexpr Index worth_testing = 5;
  const bool quadratic =
      defined_ && point_.size() >= worth_testing && is_quadratic(1) && is_quadratic(widest);
  Vector derivative(center_.size());
  for (Index i = 0; i < point_.size(); ++i) {
    const Direction axis{{i, 1.0}};
    const double step = widest * first_step(axis, 1);
    const auto [forward, backward] = room(axis);
    abridged_ = quadratic && 4 * step <= std::min(forward, backward);
    if (const std::optional<Estimate> wide = abridged_ ? search(axis, 1, step) : std::nullopt) {
      derivative = wide->derivative;
    } else if (!along(axis, derivative)) {
      return false;
    }
    gradients.row(i) = derivative.transpose();
  }
  return true;
}

std::optional<Differences::Curvature> Differences::curvature(const Direction& direction,
                                                             std::optional<double> step) {
  if (!defined_) return std::nullopt;
  const std::optional<Estimate> estimate =
      search(direction, 2, step.value_or(first_step(direction, 2)));
  if (!estimate) return std::nullopt;
  const auto [forward, backward] = room(direction);
  const bool reverse = estimate->central && backward > forward;
  return Curvature{estimate->derivative, reverse ? -estimate->step : estimate->step,
                   estimate->noise};
}

std::optional<Differences::Curvature> Differences::curvature_over(const Direction& direction) {
  const std::optional<Estimate> estimate =
      defined_ ? attempt(direction, 1, 2, noise_) : std::nullopt;
  if (!estimate) return std::nullopt;
  return Curvature{estimate->derivative, estimate->step, estimate->noise};
}

std::optional<Differences::Formula> Differences::formula(const Direction& direction) {
  if (!defined_) return std::nullopt;
  Formula formula;
  bool quadratic = true;
  for (const Direction& part : split(direction)) {
    const std::optional<Estimate> estimate = search(part, 2, first_step(part, 2));
    if (!estimate) return std::nullopt;
    const Coefficients weights = twelfths(1, estimate->central);
    const Coefficients brief =
        estimate->central ? Coefficients{0, -6, 0, 6, 0} : Coefficients{-18, 24, -6, 0, 0};
    quadratic = quadratic && estimate->reach == 0;
    for (int k = 0; k < 5; ++k) {
      if (weights[k] == 0) continue;
      Vector& shift = formula.shifts.emplace_back(Vector::Zero(point_.size()));
      for (const auto& [i, amount] : part) {
        shift[i] = offset(k, estimate->central) * estimate->step * amount;
      }
      const double coefficient = weights[k] / (12 * estimate->step);
      formula.coefficients.push_back(coefficient);
      formula.abridged.push_back(brief[k] / (12 * estimate->step));
      formula.noise += std::abs(coefficient) * estimate->noise;
    }
  }
  if (!quadratic) formula.abridged.clear();
  return formula;
}

}  // namespace bmoll
