#pragma once

#include "core/upper/minimizer.hpp"

namespace bmoll {

/// Steps 1 and 2 of the paper's algorithms, for one formulation. z is x and then, under opt, all of
/// the weights. Its calls throw Failure and Stop.
class Estimator {
 public:
  /// `truth` is null if run.problem is stochastic.
  static std::unique_ptr<Estimator> create(const Run& run, Phi* truth);
  virtual ~Estimator() = default;

  /// Approximates the responses at z with this many lower steps, and gives one piece per upper
  /// objective: its value at them and its stochastic gradient.
  virtual void estimate(const Vector& z, std::int64_t lower_steps, std::uint64_t key,
                        Pieces& pieces) = 0;
  /// For Armijo's rule: the upper objectives at z over the last estimate's weights, as accurately
  /// as the method can know them.
  virtual Vector measure(const Vector& z) = 0;
};

}  // namespace bmoll
