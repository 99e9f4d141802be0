#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/options.hpp"
#include "core/support/linear_algebra.hpp"

namespace bmoll {

enum class Status {
  converged,
  completed,
  iteration_limit,
  time_limit,
  interrupted,
  stalled,
  unbounded,
  infeasible,
  lower_level_failed,
  evaluation_failed,
};

std::string_view to_string(Status status);

/// Whether an evaluation is to find them. They call for a finer rule, and sometimes for
/// differences.
enum class Gradients { wanted, unwanted };

/// One row of the history, and what the progress callback sees. Unknown numbers are NaN.
struct Iterate {
  std::int64_t iteration = 0;
  double seconds = 0;
  double value = not_a_number;
  double stationarity = not_a_number;
};

/// A bound or constraint of the lower level that holds the response back.
struct ActiveConstraint {
  std::string name;
  double multiplier = 0;  ///< Under rn and cvar, its mean over the weights.
  double share = 1;       ///< Under rn and cvar, the probability that it is active.
};

/// An upper constraint that binds or is violated.
struct UpperConstraint {
  std::string name;
  /// If it binds: how much the value improves per unit by which it is relaxed. For an equality
  /// c == 0, per unit by which c may rise.
  double multiplier = not_a_number;
  double violation = 0;
  Vector weights;  ///< At which it binds or is violated most; empty if it does not involve y.
};

struct FrontPoint {
  Vector values;
  Vector x;
  double stationarity = not_a_number;
};

/// All values are in the user's sign. What does not apply, or was never reached, is empty or NaN.
struct Result {
  Formulation formulation = Formulation::opt;
  Status status = Status::completed;
  std::string message;
  Vector values;  ///< One per upper objective, at x.
  Vector x;
  Vector weights;       ///< The best or worst weights: under opt, ra, or with one lower objective.
  Vector y;             ///< The response to `weights`.
  Vector lower_values;  ///< The lower objectives at y.
  Matrix gradients;     ///< From evaluate(): n by the number of upper objectives.
  std::vector<ActiveConstraint> active;
  /// From solve(). One that binds at several weights is listed for each.
  std::vector<UpperConstraint> binding;
  /// What x breaks under this formulation, worst first: from evaluate(), or a solve that failed.
  std::vector<UpperConstraint> violated;
  std::vector<FrontPoint> front;  ///< From solve() with several upper objectives, in place of x.
  /// Every piece of the response was found, so that no weights can have been overlooked.
  bool exact_weights = false;
  double stationarity = not_a_number;
  std::int64_t iterations = 0;
  std::int64_t lower_solves = 0;
  double seconds = 0;
  std::vector<Iterate> history;
};

/// The follower's answers at one x, a column per vector of weights. A failed one is all NaN.
struct Responses {
  Matrix weights;
  Matrix y;
  Matrix upper_values;
  Matrix lower_values;
  std::string failure;  ///< Why the first failed one did.
};

}  // namespace bmoll
