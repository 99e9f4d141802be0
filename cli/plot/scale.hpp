#pragma once

#include <limits>

#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// The least and greatest of the finite numbers that it has been given.
class Extent {
 public:
  void include(double value);
  [[nodiscard]] bool empty() const { return low_ > high_; }
  /// Never of zero width, nor so narrow that only rounding errors would show. `margin` is a share
  /// of the width, added at each end.
  [[nodiscard]] Range range(double margin = 0) const;

 private:
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -low_;
};

/// From 0 at the low end to 1 at the high end.
inline double share_of(double value, Range range) {
  return (value / 2 - range.low / 2) / (range.high / 2 - range.low / 2);
}

struct Tick {
  double value;
  std::string label;
};

/// About `count` round numbers within the range, at least `least_step` apart.
std::vector<Tick> round_ticks(Range range, double count, double least_step = 0);

/// An axis fitted to its data.
class Scale {
 public:
  Scale(const Axis& axis, const std::vector<double>& data, double tick_count);

  /// From 0 to 1 along the axis; not finite for a value that it cannot show.
  [[nodiscard]] double share(double value) const;
  [[nodiscard]] const std::vector<Tick>& ticks() const { return ticks_; }

 private:
  bool logarithmic_;
  Range range_;
  std::vector<Tick> ticks_;
};

}  // namespace bmoll::cli
