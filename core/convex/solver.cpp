#include "core/convex/solver.hpp"

#include "core/convex/newton.hpp"
#include "core/convex/primal_dual.hpp"

namespace bmoll {

std::unique_ptr<ConvexSolver> ConvexSolver::create(ConvexProgram& program) {
  if (program.unconstrained()) return std::make_unique<Newton>(program);
  return std::make_unique<PrimalDual>(program);
}

}  // namespace bmoll
