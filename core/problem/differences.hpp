#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/problem/problem.hpp"
#include "core/support/random.hpp"

namespace bmoll {

struct Move {
  Index variable;
  double amount;
};
using Direction = std::vector<Move>;

/// The entries of v that are not zero.
Direction direction_of(VectorIn v);

/// A power of two near the distance over which a variable is likely to matter, guessed from its
/// value, start and bounds.
double typical_size(const Level& level, Index variable, double value);
/// How far off each variable may be: `tolerance` times its size, but up to a thousand times less
/// for a large one, whose size may be a shift.
Vector tolerances_at(const Level& level, VectorIn point, double tolerance);
/// A point of no special kind near another, within the bounds. `side` is 1 or -1.
Vector nudged(const Level& level, const Vector& point, double side);

/// Derivatives at one point of a function of one level's variables, from five-point stencils.
///
/// Each step starts from typical_size and is corrected by what the stencil shows of truncation and
/// rounding, so the user's units do not matter. Nothing is remembered between points, so results do
/// not depend on which thread saw which. Stencils stay within the bounds, and turn one-sided there
/// and where the function is undefined. Calls fail where no stencil is defined.
class Differences {
 public:
  using Function = std::function<bool(const Vector& point, VectorOut values)>;

  struct Curvature {
    Vector values;  ///< Of each output.
    double step;    ///< One that suits the direction, signed towards the side with more room.
    double noise;   ///< The error of the first output's values.
  };
  /// The derivative is the sum of coefficient * f(point + shift), here and at points nearby.
  struct Formula {
    std::vector<Vector> shifts;
    std::vector<double> coefficients;
    /// Others, of which half are zero, for a function that is quadratic in that direction. Empty
    /// unless it is so here.
    std::vector<double> abridged;
    double noise = 0;
  };

  /// `noise` is the absolute error of the values, where that exceeds their own rounding.
  Differences(const Level& level, Function function, VectorIn point, Index outputs,
              double noise = 0);

  bool along(const Direction& direction, VectorOut derivative);
  /// A row per variable and a column per output.
  bool gradients(Eigen::Ref<Matrix> gradients);
  /// The error to expect in each output of the last call of `along`.
  [[nodiscard]] const Vector& uncertainty() const { return uncertainty_; }

  // For these, the steps suit the first output.
  /// The search starts at `step`, if one is given.
  std::optional<Curvature> curvature(const Direction& direction, std::optional<double> step = {});
  /// Without a search: the step is the direction itself.
  std::optional<Curvature> curvature_over(const Direction& direction);
  std::optional<Formula> formula(const Direction& direction);

  /// A step for a stencil in many variables at once: of up to `length`, and to a side with room.
  Move random_move(Index variable, double length, Random& random) const;

 private:
  struct Room {
    double forward = infinity;
    double backward = infinity;
  };
  struct Estimate;

  void measure_cancellation();
  [[nodiscard]] Room room(const Direction& direction) const;
  [[nodiscard]] double first_step(const Direction& direction, int order) const;
  [[nodiscard]] std::vector<Direction> split(const Direction& direction) const;
  bool is_quadratic(double widening);
  bool sample(const Direction& direction, double step, bool central);
  [[nodiscard]] Estimate assess(double step, bool central, int order, double noise) const;
  std::optional<Estimate> attempt(const Direction& direction, double step, int order, double noise);
  std::optional<Estimate> search(const Direction& direction, int order, double step);

  const Level& level_;
  Function function_;
  Vector point_, moved_, center_, uncertainty_;
  Vector cancellation_;  ///< Per output, the rounding of terms that cancel in its value.
  Eigen::Matrix<double, Eigen::Dynamic, 5> changes_;  ///< The stencil's values less the center's.
  double noise_;
  bool abridged_ = false;  ///< The next central stencil is that of a quadratic.
  bool defined_;
};

}  // namespace bmoll
