#pragma once

#include "core/convex/bounds.hpp"
#include "core/convex/scaling.hpp"
#include "core/linalg/kkt_system.hpp"

namespace bmoll {

/// An iterate of a primal-dual method. The general constraints come first, then the bounds.
struct PrimalDualPoint {
  Vector z;
  Vector multipliers;
  Vector slacks;  ///< Zero for an equality.
};

struct Regularization {
  /// The least curvature that a variable without any is given, as a share of KktStep::curvature.
  double least_curvature = merely_singular;
  double least_shift = 0;  ///< The same, added to all variables.
  double hardest = 1e10;   ///< How much stiffer than the objective a constraint is, at most.
};

/// Newton's step for the conditions grad L = 0, g + s = 0 and s * multiplier = mu.
///
/// It is the step of the proximal method of multipliers, centred on the iterate: a variable without
/// curvature is given a little, and each constraint is softened a little. The matrix is then
/// regular whatever the ranks of the Hessian and the Jacobian, and the solution does not move,
/// since the residuals are exact.
class KktStep {
 public:
  explicit KktStep(ConvexProgram& program_in);

  /// Forgets the scales, the Hessian and the factorization.
  void begin(const Barrier& barrier);
  /// Moves the program to z and fills `values` and `gradient`.
  bool move(const Vector& z);
  /// The objective there, with the barrier's proximal term.
  [[nodiscard]] double objective() const;
  /// Takes the Hessian at the current point, and fills the scales.
  bool take_hessian(const Vector& multipliers);
  /// Takes the lengths anew too, after a long way.
  void rescale();
  /// Factorizes, and fills `primal` and `dual`. `residual` is as from descent_direction. False if
  /// no shift makes the Hessian positive definite.
  bool compute(const PrimalDualPoint& point, double mu, const Vector& residual);
  /// Solves with the matrix of the last step, in place.
  bool solve(Vector& primal_side, Vector& dual_side);
  /// The same, less the bias that the proximal term leaves where the true matrix is regular.
  bool solve_unbiased(Vector& primal_side, Vector& dual_side);

  /// bmoll::compliance, for that matrix.
  [[nodiscard]] double compliance();

  /// Fills the bounds' part of `values`, without moving the program.
  void measure_bounds(const Vector& z);
  /// Minus the gradient of the Lagrangian.
  void descent_direction(const Vector& multipliers, Vector& direction) const;
  /// Adds factor * J' multipliers to `sum`, or factor * |J|' multipliers if not `with_signs`.
  void add_normals(const Vector& multipliers, bool with_signs, double factor, Vector& sum) const;
  /// The change of each constraint along `direction`.
  [[nodiscard]] Vector change(const Vector& direction) const;
  /// The most that each constraint changes when every variable moves by its `sizes`.
  [[nodiscard]] Vector reach(const Vector& sizes) const;
  /// For each constraint, the largest multiplier that adds at most `forces` to the gradient.
  [[nodiscard]] Vector multipliers_within(const Vector& forces) const;

  [[nodiscard]] const Barrier& barrier() const { return *barrier_; }
  [[nodiscard]] Hessian& hessian() const { return *hessian_; }
  /// Whether the last matrix held a proximal term, or may have needed one.
  [[nodiscard]] bool regularized() const { return flat || shift > 0; }

  ConvexProgram& program;
  const Index rows;
  const BoundRows bounds;
  const Index count;
  Vector equality;  ///< One for an equality, zero otherwise.

  Regularization regularization;  ///< begin resets it.

  Vector values;  ///< Of the constraints.
  Vector gradient, terms;
  Scaling scaling;
  Vector diagonal;    ///< The Hessian's, without signs.
  Vector curvature;   ///< The same, or a force over a length where that is negligible.
  bool flat = false;  ///< It is negligible somewhere.
  Vector stiffness;   ///< About how much a multiplier changes per unit of its constraint.
  double shift = 0;   ///< The multiple of `curvature` that the Hessian needed.
  Vector proximal;    ///< All that was added to the Hessian's diagonal.
  Vector primal, dual;

 private:
  void choose_curvature();
  void choose_stiffness();
  bool factorize(double multiple);
  bool solve_condensed(Vector& primal_side, Vector& dual_side, bool refined = true);

  const Barrier* barrier_ = nullptr;
  Hessian* hessian_ = nullptr;
  KktSystem system_;
  bool factorized_ = false;
  bool refines_steps_ = true;
  Vector z_;
  /// A multiplier's step is rate * (its constraint's change) + offset.
  Vector rates_, offsets_, factorized_rates_;
  Vector added_, softness_, row_side_;
};

}  // namespace bmoll
