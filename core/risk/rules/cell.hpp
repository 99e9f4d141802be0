#pragma once

#include "core/risk/rules/gauss.hpp"
#include "core/risk/rules/rule.hpp"

namespace bmoll {

/// A product of Gauss rules, with the responses at its nodes. The first axis runs fastest.
struct Grid {
  std::vector<Axis> axes;
  Vector masses;
  std::vector<Response> responses;

  [[nodiscard]] Vector values(Index objective) const;
};

/// A box in stick-breaking coordinates: the first weight takes the share t1 of the whole, the
/// second the share t2 of the rest, and so on. Under Dirichlet beliefs the shares are independent.
struct Cell {
  std::vector<Interval> box;
  int level = 0;  ///< Picks the order of the rule.
  Grid rule;
  Grid check;                   ///< One level lower.
  std::vector<Response> faces;  ///< Where the middle line of each axis meets each of its ends.

  Grid atoms;                    ///< For a tail; it has no responses.
  std::vector<Matrix> to_atoms;  ///< Interpolates the rule, an axis at a time.

  double error = 0;
  double error_before_raise = infinity;
  bool wants_split = false;  ///< A higher order would not help.
  Index roughest_axis = 0;

  [[nodiscard]] Vector atom_widths(const Vector& values) const;
  /// Fills the members from `error` on. All responses are up to date.
  void assess(const Integrand& integrand, bool kinked);
};

}  // namespace bmoll
