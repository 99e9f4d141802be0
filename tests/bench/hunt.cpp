// Solves seeded random problems with known answers, and counts the misses.
//
// usage: hunt COUNT [FAMILY]      or, to print one model:      hunt -SEED [FAMILY]
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "tests/support/random_problems.hpp"

int main(int argc, char** argv) {
  using namespace bmoll::testing;
  const long count = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 2000;
  const std::string_view name = argc > 2 ? argv[2] : families[0].name;
  const auto* family = std::ranges::find(families, name, &Family::name);
  if (family == families.end()) {
    fmt::print(stderr, "no family is called {}\n", name);
    return 2;
  }
  if (count < 0) {
    const KnownProblem problem = family->make(-count);
    fmt::print("# value {}\n{}solver: {{formulation: {}}}\n", problem.value, problem.model,
               to_string(problem.formulation));
    return 0;
  }
  long converged = 0;
  long wrong = 0;
  double worst = 0;
  for (long seed = 1; seed <= count; ++seed) {
    const Attempted result = attempt(family->make(seed));
    const bool right = result.error <= family->tolerance;
    converged += result.converged ? 1 : 0;
    wrong += result.converged && !right ? 1 : 0;
    if (result.converged) worst = std::max(worst, result.error);
    if (!result.converged || !right) fmt::print("seed {}: {}\n", seed, result.summary);
  }
  fmt::print("{} of {} converged, {} of them to a wrong value; largest error {:.1e}\n", converged,
             count, wrong, worst);
  return wrong == 0 && 100 * converged >= 99 * count ? 0 : 1;
}
