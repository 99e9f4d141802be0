#pragma once

#include "core/convex/kkt_step.hpp"

namespace bmoll {

/// The adjoint system at a point that only approximates the solution, where a sampled Hessian may
/// be indefinite. Without constraints it is solved as the paper does: a dense one as it stands, and
/// products by conjugate gradients until non-positive curvature. Any other is shifted as needed.
class InexactKkt {
 public:
  explicit InexactKkt(ConvexProgram& program) : program_(program), constrained_(program) {}

  /// Moves the program to z. The constraints of positive multiplier count as active.
  Verdict prepare(const Vector& z, const Vector& multipliers);
  /// As ConvexSolver::solve_kkt.
  bool solve(Vector& primal, Vector& dual);

 private:
  bool prepare_unshifted(Hessian& hessian);

  ConvexProgram& program_;
  KktStep constrained_;
  Barrier no_barrier_;
  Hessian* definite_ = nullptr;  ///< Or known by products alone.
  Matrix inverse_;               ///< Of a dense indefinite Hessian; otherwise empty.
};

}  // namespace bmoll
