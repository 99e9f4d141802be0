// Solves seeded random problems with known answers, and counts the misses.
//
// usage: hunt COUNT [bounded]      or, to print one model:      hunt -SEED [bounded]
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "tests/support/random_problems.hpp"

int main(int argc, char** argv) {
  using namespace bmoll::testing;
  const long count = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 2000;
  const bool bounded = argc > 2;
  const auto make = bounded ? random_bounded_problem : random_problem;
  if (count < 0) {
    const KnownProblem problem = make(-count);
    fmt::print("# value {}\n{}solver: {{formulation: {}}}\n", problem.value, problem.model,
               to_string(problem.formulation));
    return 0;
  }
  long converged = 0;
  long wrong = 0;
  double worst = 0;
  for (long seed = 1; seed <= count; ++seed) {
    const Attempted result = attempt(make(seed));
    const bool right = result.error <= (bounded ? 1e-5 : 1e-6);
    converged += result.converged ? 1 : 0;
    wrong += result.converged && !right ? 1 : 0;
    if (result.converged) worst = std::max(worst, result.error);
    if (!result.converged || !right) fmt::print("seed {}: {}\n", seed, result.summary);
  }
  fmt::print("{} of {} converged, {} of them to a wrong value; largest error {:.1e}\n", converged,
             count, wrong, worst);
  return wrong == 0 && 100 * converged >= 99 * count ? 0 : 1;
}
