#pragma once

#include <vector>

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// A bound, as the constraint sign * (z[variable] - at) <= 0, or == 0 for a fixed variable.
struct Bound {
  Index variable;
  double sign;
  bool fixed;
};

/// The finite bounds, lower ones first: the order in which their multipliers follow the others.
std::vector<Bound> finite_bounds(const Vector& min, const Vector& max);

/// The finite bounds as rows of a Jacobian, held as runs of neighbouring variables so that the
/// operations on them are vector operations.
class BoundRows {
 public:
  BoundRows(const Vector& min, const Vector& max);

  /// Calls visit(first row, first variable, length, sign) on each run.
  template <typename Visit>
  void for_each_run(Visit visit) const {
    for (const Run& run : runs_) visit(run.row, run.variable, run.length, run.sign);
  }
  /// rows = J v, or |J| v if not `with_signs`.
  void gather(const Vector& v, bool with_signs, VectorOut rows) const;
  /// v += factor * J' rows, or factor * |J|' rows if not `with_signs`.
  void scatter(VectorIn rows, bool with_signs, double factor, Vector& v) const;

  [[nodiscard]] Index size() const { return fixed_.size(); }
  /// One for a fixed variable, zero otherwise.
  [[nodiscard]] const Vector& fixed() const { return fixed_; }

 private:
  struct Run {
    Index row, variable, length;
    double sign;
  };
  std::vector<Run> runs_;
  Vector fixed_;
};

}  // namespace bmoll
