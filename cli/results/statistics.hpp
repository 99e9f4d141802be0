#pragma once

#include "cli/client/types.hpp"

namespace bmoll::cli {

/// A sample's mean with its 95% Student t interval. What the sample is too small for is unknown.
struct Estimate {
  std::size_t count = 0;
  double mean = unknown;
  double deviation = unknown;
  double half_width = unknown;

  [[nodiscard]] double low() const { return mean - half_width; }
  [[nodiscard]] double high() const { return mean + half_width; }
};

/// Numbers that are not finite are not counted.
Estimate estimate(Vector sample);

}  // namespace bmoll::cli
