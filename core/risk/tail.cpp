#include "core/risk/tail.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace bmoll {

// Rockafellar and Uryasev: CVaR is the minimum over t of t + E[(value - t)+] / (1 - level).
Tail worst_tail(const Vector& values, const Vector& masses, const Vector& widths, double level) {
  const auto above = [&](Index i, double t) {
    if (t >= values[i] + widths[i]) return 0.0;
    return t <= values[i] - widths[i] ? 1.0 : (values[i] + widths[i] - t) / (2 * widths[i]);
  };
  const double wanted = (1 - level) * masses.sum();
  double low = std::nextafter((values - widths).minCoeff(), -infinity);
  double high = (values + widths).maxCoeff();
  std::vector<Index> undecided(values.size());
  std::iota(undecided.begin(), undecided.end(), 0);
  double certain = 0;
  const auto mass_above = [&](double t) {
    double mass = certain;
    for (const Index i : undecided) mass += masses[i] * above(i, t);
    return mass;
  };
  for (int halving = 0; halving < 56; ++halving) {
    const double middle = (low + high) / 2;
    (mass_above(middle) >= wanted ? low : high) = middle;
    std::erase_if(undecided, [&](Index i) {
      const bool in_tail = values[i] - widths[i] > high;
      if (in_tail) certain += masses[i];
      return in_tail || values[i] + widths[i] <= low;
    });
  }
  // What lies on the threshold itself is taken in part.
  const double jump = mass_above(low) - mass_above(high);
  const double part = jump > 0 ? std::clamp((wanted - mass_above(high)) / jump, 0.0, 1.0) : 0;
  Tail tail{high, high, Vector(values.size())};
  for (Index i = 0; i < values.size(); ++i) {
    const double share = above(i, high);
    tail.mean += masses[i] * (share == 1 ? values[i] - high : widths[i] * share * share) / wanted;
    tail.shares[i] = masses[i] * (share + part * (above(i, low) - share)) / wanted;
  }
  return tail;
}

}  // namespace bmoll
