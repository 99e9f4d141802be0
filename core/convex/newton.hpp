#pragma once

#include "core/convex/solver.hpp"

namespace bmoll {

/// Damped Newton for a program without constraints. It backs off where the objective is undefined,
/// and shifts the Hessian where that is not positive definite.
class Newton final : public ConvexSolver {
 public:
  explicit Newton(ConvexProgram& program) : program_(program) {}

  Verdict solve(Vector& z, Vector& multipliers, const Barrier& barrier, double tolerance) override;
  bool solve_kkt(Vector& primal, Vector& dual) override;

  [[nodiscard]] const Vector& curvature() const override { return curvature_; }

 private:
  bool find_step(bool first);
  [[nodiscard]] bool at_noise_floor(double previous_size);
  bool levels_off(const Vector& start);
  bool search_line(bool careful);
  void extend(double slope);
  [[nodiscard]] Verdict failure(Verdict if_convex) const;

  ConvexProgram& program_;
  Hessian* hessian_ = nullptr;
  Vector curvature_, first_curvature_;
  double shift_ = 0;
  double slope_ratio_ = 0;  ///< After the last full step, to before it.
  Yardstick yardstick_;
  Vector z_, trial_, previous_step_, least_size_;
  double value_ = not_a_number;  ///< At z_, if it has been needed.
};

}  // namespace bmoll
