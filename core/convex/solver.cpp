#include "core/convex/solver.hpp"

#include "core/convex/newton.hpp"
#include "core/convex/primal_dual.hpp"

namespace bmoll {

std::vector<Bound> finite_bounds(const Vector& min, const Vector& max) {
  std::vector<Bound> bounds;
  for (Index j = 0; j < min.size(); ++j) {
    const bool fixed = min[j] == max[j];
    if (min[j] > -infinity) bounds.push_back({j, -1, fixed});
    if (max[j] < infinity && !fixed) bounds.push_back({j, 1, false});
  }
  return bounds;
}

std::unique_ptr<ConvexSolver> ConvexSolver::create(ConvexProgram& program) {
  if (program.equality.empty() && program.min.maxCoeff() == -infinity &&
      program.max.minCoeff() == infinity) {
    return std::make_unique<Newton>(program);
  }
  return std::make_unique<PrimalDual>(program);
}

}  // namespace bmoll
