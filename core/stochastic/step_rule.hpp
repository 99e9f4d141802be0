#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/options.hpp"
#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// The step sizes of one level of method=bsg.
class StepSizes {
 public:
  /// `usual` stands in for a missing `size`, except as Armijo's first trial.
  StepSizes(StepRule rule, std::optional<double> size, double usual)
      : rule_(rule), size_(size.value_or(rule == StepRule::armijo ? 1 : usual)), last_(size_) {}

  [[nodiscard]] bool searches() const { return rule_ == StepRule::armijo; }
  /// Step k, counted from zero; under Armijo's rule, the last one taken.
  [[nodiscard]] double at(std::int64_t k) const {
    return rule_ == StepRule::decaying ? size_ / static_cast<double>(k + 1) : last_;
  }

  /// Armijo's backtracking from `value`, starting at twice the last step. `propose(size)` prepares
  /// a trial point and returns the decrease that the gradient promises there, and `measure()`
  /// returns the value there. True if the last trial is to be taken.
  template <typename Propose, typename Measure>
  bool search(double value, Propose propose, Measure measure) {
    const double first = std::min(size_, 2 * last_);
    // An inexact gradient need not point downhill, so once the scale is known it gives up early.
    const int trials = succeeded_ ? 8 : 200;
    double size = first;
    for (int trial = 0; trial < trials; ++trial, size /= 2) {
      const double promised = propose(size);
      if (!(promised > 4 * epsilon * std::abs(value))) {
        if (trial > 0) break;
        last_ = first;
        return false;
      }
      if (measure() <= value - 1e-4 * promised) {
        last_ = size;
        return succeeded_ = true;
      }
    }
    last_ = first / 4;
    return false;
  }

 private:
  StepRule rule_;
  double size_, last_;
  bool succeeded_ = false;
};

}  // namespace bmoll
