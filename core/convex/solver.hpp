#pragma once

#include <memory>

#include "core/convex/bounds.hpp"
#include "core/convex/program.hpp"

namespace bmoll {

/// Moves the solution onto the central path, where it is a smooth function of the program's data.
struct Barrier {
  double mu = 0;  ///< Each inequality's slack times its multiplier; zero for the exact solution.
  Vector relaxation;  ///< Widens each general inequality, so that a flat set has an interior.
};

/// A warm start taken as it is would hide a small change of the data from the solution's
/// derivatives, so it must be far closer than the tolerance.
inline double strict_at_first(double tolerance, int iteration) {
  return iteration == 0 ? 1e-15 + 1e-7 * tolerance : tolerance;
}

/// Solves one ConvexProgram again and again, as its data change.
class ConvexSolver {
 public:
  /// Newton's method, or a primal-dual one if the program has constraints or finite bounds.
  static std::unique_ptr<ConvexSolver> create(ConvexProgram& program);
  virtual ~ConvexSolver() = default;

  /// Starts from z and `multipliers` (which may be empty), and overwrites them only on success.
  /// It stops once the Newton step is within `tolerance` of z, relatively. That last step is added
  /// to z, but the program and the factorization are left where it began.
  virtual Verdict solve(Vector& z, Vector& multipliers, const Barrier& barrier,
                        double tolerance) = 0;
  /// Solves with the KKT matrix of the last solution, in place. `dual` has an entry per multiplier.
  virtual bool solve_kkt(Vector& primal, Vector& dual) = 0;

  /// The scale of the Hessian's diagonal at the last solution.
  [[nodiscard]] virtual const Vector& curvature() const = 0;
  [[nodiscard]] const Vector& last_step() const { return step_; }
  /// The relative size of the last step.
  [[nodiscard]] double accuracy() const { return accuracy_; }

 protected:
  Vector step_;
  double accuracy_ = infinity;
};

}  // namespace bmoll
