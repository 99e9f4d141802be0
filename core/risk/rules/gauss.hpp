#pragma once

#include <map>
#include <tuple>

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// Part of [0, 1]. The distance to each end is stored, to keep its digits in a thin layer.
struct Interval {
  double before = 0;
  double width = 1;
  double after = 0;
};

/// Quadrature nodes within an interval, on its own scale from 0 to 1, with their probabilities.
struct Axis {
  Vector nodes;
  Vector masses;
  double mass_error = 0;  ///< Relative error of their sum, before it was set right.
};

/// Gauss rules for parts of a Beta distribution. A rule that touches 0 or 1 takes that end's power
/// into its weight function (Gauss-Jacobi), so an infinite density does no harm.
class BetaRules {
 public:
  Axis axis(double a, double b, const Interval& interval, Index order);

 private:
  std::map<std::tuple<double, double, Index>, Axis> known_;
};

/// Row i holds the Lagrange polynomials of `nodes` at `points[i]`.
Matrix interpolation(const Vector& nodes, const Vector& points);

/// Two rows that vanish on all but the two highest degrees of polynomial through the nodes.
Matrix null_rules(const Vector& nodes);

/// Applies one matrix along each dimension of a tensor whose first index runs fastest.
Vector apply_along_each(const std::vector<Matrix>& matrices, Vector tensor);

}  // namespace bmoll
