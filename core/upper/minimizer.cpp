#include "core/upper/minimizer.hpp"

#include "core/problem/noise.hpp"
#include "core/stochastic/methods.hpp"
#include "core/upper/automatic.hpp"

namespace bmoll {
namespace {

/// Runs a method of core/stochastic on the problem as it is meant to see it, and translates between
/// its plain weights and the positions in Outcome::z.
class Sampled final : public Minimizer {
 public:
  Sampled(const Run& run, Phi& truth)
      : n_(run.problem.structure().upper.size()), scales_(truth.objective_scales()) {
    const Options& options = run.options;
    if (options.gradient_noise > 0 || options.hessian_noise > 0) {
      noisy_.emplace(run.problem, options.gradient_noise, options.hessian_noise);
    }
    const Run seen{noisy_ ? *noisy_ : run.problem, options, run.formulation, run.monitor,
                   run.true_value};
    Phi* const known = seen.problem.structure().stochastic ? nullptr : &truth;
    method_ =
        options.method == Method::bsg ? bsg_minimizer(seen, known) : averaging_minimizer(seen);
  }

  Outcome minimize(const Aim& aim, const Vector& start, std::uint64_t key) override {
    const Index q = scales_.size();
    Vector z = start;
    if (z.size() > n_) {
      z.conservativeResize(n_ + q);
      z[n_ + q - 1] = std::max(1 - start.tail(q - 1).sum(), 0.0);
      z.tail(q).array() /= scales_.array();
      z.tail(q) /= z.tail(q).sum();
    }
    Outcome outcome = method_->minimize(aim, z, key);
    if (outcome.z.size() > n_) {
      outcome.z.tail(q).array() *= scales_.array();
      outcome.z.tail(q) /= outcome.z.tail(q).sum();
      outcome.z.conservativeResize(n_ + q - 1);
    }
    return outcome;
  }

 private:
  Index n_;
  Vector scales_;
  std::optional<NoisyProblem> noisy_;
  std::unique_ptr<Minimizer> method_;
};

}  // namespace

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
    return std::make_unique<Sampled>(run, truth);
  }
  return automatic_minimizer(run, truth);
}

}  // namespace bmoll
