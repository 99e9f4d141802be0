#pragma once

#include "core/convex/solver.hpp"
#include "core/linalg/kkt_system.hpp"

namespace bmoll {

/// An iterate of a primal-dual method. The general constraints come first, then the bounds.
struct PrimalDualPoint {
  Vector z;
  Vector multipliers;
  Vector slacks;  ///< Zero for an equality.
};

/// Newton's step for the conditions grad L = 0, g + s = 0 and s * multiplier = mu.
///
/// Each constraint is softened a little, in proportion to its own scale. That keeps redundant ones
/// solvable and does not move the solution, since the residuals are exact.
class KktStep {
 public:
  explicit KktStep(ConvexProgram& program);

  /// Forgets the Hessian and the factorization.
  void begin(const Barrier& barrier);
  /// Moves the program to z and fills `values`.
  bool move(const Vector& z);
  /// Takes the Hessian at the current point, and fills the scales.
  bool take_hessian(const Vector& multipliers);
  /// Fills `primal` and `dual`. False if no shift makes the Hessian positive definite.
  bool compute(const PrimalDualPoint& point, double mu);
  /// Solves with the matrix of the last step, in place.
  bool solve(Vector& primal_side, Vector& dual_side);

  /// Whether the Hessian curves down along some variable, which an active bound would hide.
  [[nodiscard]] bool concave() const;
  /// Fills the bounds' part of `values`, without moving the program.
  void measure_bounds(const Vector& z);
  /// Minus the gradient of the Lagrangian.
  void descent_direction(const Vector& multipliers, Vector& direction) const;
  /// The change of each constraint along `direction`.
  [[nodiscard]] Vector change(const Vector& direction) const;
  /// The most that each constraint changes when every variable moves by its `sizes`.
  [[nodiscard]] Vector reach(const Vector& sizes) const;

  const Index rows;
  const BoundRows bounds;
  const Index count;
  Vector equality;  ///< One for an equality, zero otherwise.

  Vector values;       ///< Of the constraints.
  Vector curvature;    ///< The scale of the Hessian's diagonal.
  Vector stiffness;    ///< About how much a multiplier changes per unit of its constraint.
  bool curved = true;  ///< The Hessian's diagonal is not zero throughout.
  double shift = 0;    ///< The multiple of `curvature` that the Hessian needed.
  Vector primal, dual;

 private:
  bool factorize(double multiple);
  bool solve_condensed(Vector& primal_side, Vector& dual_side);

  ConvexProgram& program_;
  const Barrier* barrier_ = nullptr;
  Hessian* hessian_ = nullptr;
  KktSystem system_;
  bool factorized_ = false;
  /// A multiplier's step is rate * (its constraint's change) + offset.
  Vector rates_, offsets_, factorized_rates_;
  Vector diagonal_, softness_, row_side_;
};

}  // namespace bmoll
