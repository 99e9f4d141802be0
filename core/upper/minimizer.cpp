#include "core/upper/minimizer.hpp"

#include "core/support/error.hpp"
#include "core/upper/automatic.hpp"

namespace bmoll {

bool better(const Outcome& a, const Outcome& b, const Aim& aim) {
  const auto rank = [&](const Outcome& outcome) {
    if (outcome.values.size() == 0) return infinity;
    const double value = aim(outcome.values);
    return outcome.succeeded() ? value : value + 1e-6 * std::abs(value) + 1e-14;
  };
  return rank(a) < rank(b);
}

std::unique_ptr<Minimizer> Minimizer::create(const Run& run, Phi& truth) {
  const Options& options = run.options;
  if (options.method == Method::bsg || options.gradient_noise > 0 || options.hessian_noise > 0 ||
      run.problem.structure().stochastic) {
    throw InputError("method=bsg, noise and stochastic problems are not supported");
  }
  return automatic_minimizer(run, truth);
}

}  // namespace bmoll
