#include "cli/plot/scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmoll::cli {
namespace {

/// Digits enough to tell ticks `step` apart, with a true minus sign and a short exponent.
std::string tick_label(double value, double step, double largest) {
  const int last = static_cast<int>(std::floor(std::log10(step) + 1e-9));
  std::string text;
  if (largest < 1e7 && largest >= 1e-3) {
    text = fmt::format("{:.{}f}", value, std::max(0, -last));
  } else if (value == 0) {
    text = "0";
  } else {
    const int first = static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9));
    text =
        fmt::format("{:.{}f}e{}", value / std::pow(10.0, first), std::max(0, first - last), first);
  }
  for (std::size_t at = 0; (at = text.find('-')) != std::string::npos;) text.replace(at, 1, "−");
  return text;
}

std::vector<Tick> logarithmic_ticks(Range exponents, double count) {
  const double decades = exponents.high - exponents.low;
  if (decades < 1) {
    return round_ticks({std::pow(10, exponents.low), std::pow(10, exponents.high)}, count - 1);
  }
  std::vector<Tick> ticks;
  for (const Tick& decade : round_ticks({exponents.low - 1, exponents.high}, count + 1, 1)) {
    const double power = std::pow(10, decade.value);
    for (const double value : {power, 3 * power}) {
      const double share = share_of(std::log10(value), exponents);
      if (share < 0 || share > 1 || (value != power && decades > 2.5)) continue;
      ticks.push_back({value, tick_label(value, power, decades > 5 ? 0 : value)});
    }
  }
  return ticks;
}

}  // namespace

void Extent::include(double value) {
  if (!std::isfinite(value)) return;
  low_ = std::min(low_, value);
  high_ = std::max(high_, value);
}

Range Extent::range(double margin) const {
  if (empty()) return {};
  constexpr double huge = 1e300;
  const double low = std::clamp(low_, -huge, huge);
  const double high = std::clamp(high_, -huge, huge);
  const double size = std::max(std::abs(low), std::abs(high));
  if (size < 1 / huge) return {-1, 1};
  const double extra = high - low > 1e-9 * size ? margin * (high - low) : 0.05 * size;
  return {low - extra, high + extra};
}

std::vector<Tick> round_ticks(Range range, double count, double least_step) {
  const double rough = std::max((range.high - range.low) / count, least_step);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double ratio = rough / power;
  const double step = power * (ratio < 1.5 ? 1 : ratio < 3.2 ? 2 : ratio < 7.1 ? 5 : 10);
  const double largest = std::max(std::abs(range.low), std::abs(range.high));
  std::vector<Tick> ticks;
  const std::int64_t last = std::llround(std::floor(range.high / step + 1e-9));
  for (std::int64_t k = std::llround(std::ceil(range.low / step - 1e-9)); k <= last; ++k) {
    const double value = static_cast<double>(k) * step;
    ticks.push_back({value, tick_label(value, step, largest)});
  }
  return ticks;
}

Scale::Scale(const Axis& axis, const std::vector<double>& data, double tick_count)
    : logarithmic_(axis.logarithmic) {
  if (!axis.categories.empty()) {
    // The first category goes on top, unless the axis says otherwise.
    const std::size_t count = axis.categories.size();
    range_ = axis.range.value_or(Range{static_cast<double>(count) - 0.5, -0.5});
    // Names may stand closer than numbers.
    const auto stride =
        static_cast<std::size_t>(std::ceil(count / std::max(1.0, 3.5 * tick_count)));
    for (std::size_t k = 0; k < count; k += stride) {
      ticks_.push_back({static_cast<double>(k), axis.categories[k]});
    }
    return;
  }
  Extent extent;
  for (const double value : data) extent.include(logarithmic_ ? std::log10(value) : value);
  range_ = axis.range.value_or(extent.range(0.05));
  ticks_ = logarithmic_ ? logarithmic_ticks(range_, tick_count)
                        : round_ticks(range_, tick_count, axis.whole ? 1 : 0);
}

double Scale::share(double value) const {
  return share_of(logarithmic_ ? std::log10(value) : value, range_);
}

}  // namespace bmoll::cli
