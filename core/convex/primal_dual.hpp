#pragma once

#include "core/convex/kkt_step.hpp"

namespace bmoll {

/// Solves a program with constraints by two uses of one Newton step.
///
/// From a warm start, full steps each followed by a return to slack * multiplier = mu: a smoothing
/// Newton method, which at mu = 0 is the primal-dual active-set method. It is quick and exact, but
/// may fail. Then an interior-point method brings the iterate close enough to try it again.
class PrimalDual final : public ConvexSolver {
 public:
  explicit PrimalDual(ConvexProgram& program) : program_(program), newton_(program) {}

  Verdict solve(Vector& z, Vector& multipliers, const Barrier& barrier, double tolerance) override;
  bool solve_kkt(Vector& primal, Vector& dual) override { return newton_.solve(primal, dual); }

  /// About how much each multiplier changes per unit of its constraint, at the last solution.
  [[nodiscard]] const Vector& stiffness() const { return newton_.stiffness; }
  [[nodiscard]] const Vector& constraint_values() const { return newton_.values; }
  [[nodiscard]] const Vector& curvature() const override { return newton_.curvature; }
  /// The size that each multiplier needs to balance the objective's pull.
  [[nodiscard]] Vector natural_multipliers() const {
    const Vector pulls = program_.gradient_terms().cwiseQuotient(newton_.curvature);
    return newton_.stiffness.cwiseProduct(newton_.reach(pulls.array() + pulls.mean()));
  }
  [[nodiscard]] double energy() const { return yardstick_.energy(); }

 private:
  bool take_full_steps(PrimalDualPoint& point, int most);
  bool step_and_restore(PrimalDualPoint& point);
  void restore(PrimalDualPoint& point, Index first, Index count) const;
  bool settled(const PrimalDualPoint& point, double tolerance, double change);

  Verdict follow_central_path(PrimalDualPoint& point);
  bool enter_interior(PrimalDualPoint& point);
  double take_interior_step(PrimalDualPoint& point, double mu);
  [[nodiscard]] double residual(const PrimalDualPoint& point) const;
  [[nodiscard]] double mean_complementarity(const PrimalDualPoint& point) const;
  [[nodiscard]] Verdict explain_failure(const PrimalDualPoint& point);

  Verdict check_uniqueness();

  ConvexProgram& program_;
  KktStep newton_;
  Yardstick yardstick_;
  PrimalDualPoint point_;
  Vector least_size_;
  double mu_ = 0;
  double tolerance_ = 0;
};

}  // namespace bmoll
