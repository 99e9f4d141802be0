#include "cli/results/statistics.hpp"

#include <boost/math/distributions/students_t.hpp>

namespace bmoll::cli {

Estimate estimate(Vector sample) {
  std::erase_if(sample, [](double value) { return !std::isfinite(value); });
  Estimate result{.count = sample.size()};
  if (sample.empty()) return result;
  const auto count = static_cast<double>(sample.size());
  // Summing differences keeps the mean of equal values exact, and their deviation zero.
  double shift = 0;
  for (const double value : sample) shift += (value - sample[0]) / count;
  result.mean = sample[0] + shift;
  if (sample.size() == 1) return result;
  double norm = 0;
  for (const double value : sample) norm = std::hypot(norm, value - result.mean);
  result.deviation = norm / std::sqrt(count - 1);
  result.half_width =
      quantile(boost::math::students_t(count - 1), 0.975) * result.deviation / std::sqrt(count);
  return result;
}

}  // namespace bmoll::cli
