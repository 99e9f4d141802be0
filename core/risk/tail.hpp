#pragma once

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// The worst 1 - level share of a distribution.
struct Tail {
  double mean = 0;       ///< CVaR.
  double threshold = 0;  ///< VaR.
  Vector shares;         ///< The derivative of the mean in each value; they sum to one.
};

/// The distribution is a mixture: with probability masses[i], uniform on values[i] +- widths[i].
/// Positive widths make the mean a smooth function of the values.
Tail worst_tail(const Vector& values, const Vector& masses, const Vector& widths, double level);

}  // namespace bmoll
