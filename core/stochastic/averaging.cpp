#include <fmt/core.h>

#include <algorithm>

#include "core/stochastic/chain.hpp"
#include "core/stochastic/methods.hpp"

namespace bmoll {
namespace {

std::int64_t budget_for(const Run& run) {
  // A front takes a few dozen minimizations, most of which start from a neighbour's answer.
  const bool front = run.problem.structure().upper.objective_count() > 1;
  return run.options.max_iterations.value_or(front ? 1500 : 5000);
}

class Averaging final : public Minimizer {
 public:
  explicit Averaging(const Run& run)
      : run_(run),
        n_(run.problem.structure().upper.size()),
        budget_(budget_for(run)),
        journal_(run_, budget_),
        follower_(run.problem, false),
        region_(Region::create(run.problem)) {}

  Outcome minimize(const Aim& aim, const Vector& start, std::uint64_t key) override {
    Outcome outcome;
    outcome.z = start;
    std::optional<Survey> survey;
    Chains chains;
    run_to_outcome(outcome, [&] {
      journal_.start(start.head(n_));
      survey.emplace(follower_, run_.monitor, start.head(n_), mix(key, 0));
      seed(chains, *survey, aim, start);
      iterate(chains, mix(key, 1));
      conclude(*chains.front(), outcome);
    });
    if (chains.empty()) return outcome;
    outcome.z = chains.front()->mean();
    outcome.values = chains.front()->values();
    if (const Index q = outcome.z.size() - n_; q > 0) {
      outcome.z.tail(q) = survey->weights_at(outcome.z.tail(q));
    }
    return outcome;
  }

 private:
  /// The most promising comes first.
  using Chains = std::vector<std::unique_ptr<Chain>>;

  /// phi has local minima in the weights, so opt runs a chain from each of several.
  void seed(Chains& chains, const Survey& survey, const Aim& aim, const Vector& start) {
    const auto add = [&](Panel panel, const Vector& z) {
      chains.push_back(std::make_unique<Chain>(std::move(panel), *region_, run_.problem.structure(),
                                               aim, z, budget_));
    };
    if (!moves_weights(run_)) return add(Panel(survey, run_.formulation, run_.options), start);
    const Index q = survey.scales.size();
    Matrix positions;
    if (start.size() > n_) {
      positions = start.tail(q).cwiseProduct(survey.scales) / start.tail(q).dot(survey.scales);
    } else {
      positions = spread_weights(q, std::max(survey.budget() - 1, q + 1));
      survey.check_memory(positions.cols());
    }
    for (const auto& position : positions.colwise()) {
      Vector z(n_ + q);
      z << start.head(n_), position;
      add(Panel(survey, position), z);
    }
  }

  void iterate(Chains& chains, std::uint64_t key) {
    // Left free from the outset, most chains would slide to the same weights.
    const std::int64_t held = chains.size() > 1 ? budget_ / 50 : 0;
    for_each(chains, [&](Chain& chain) { chain.warm_up(mix(key, 0)); });
    for (std::int64_t k = 1; k <= budget_; ++k) {
      for_each(chains, [&](Chain& chain) { chain.step(mix(key, k), k <= held); });
      if ((k == budget_ / 4 || k == budget_ / 2) && k >= 100 && chains.size() > 2) {
        chains.resize((chains.size() + 1) / 2);
      }
      journal_.iterate(chains.front()->mean().head(n_));
    }
    const std::int64_t samples = std::min<std::int64_t>(10 + budget_ / 10, 200);
    for_each(chains, [&](Chain& chain) { chain.appraise(mix(key, budget_ + 1), samples); });
  }

  /// Then ranks the chains. One that is unbounded comes first, so that the outcome shows where.
  template <typename Work>
  void for_each(Chains& chains, Work work) {
    for (auto& chain : chains) {
      try {
        work(*chain);
      } catch (const Failure& failure) {
        if (failure.status == Status::unbounded) chain.swap(chains.front());
        throw;
      }
    }
    if (chains.size() == 1) return;
    std::ranges::stable_sort(chains, {}, [](const auto& chain) { return chain->score(); });
  }

  void conclude(const Chain& chain, Outcome& outcome) const {
    outcome.message =
        fmt::format("averaged {} stochastic step{}", budget_, budget_ == 1 ? "" : "s");
    if (!chain.drifting()) return;
    if (chain.far_out()) {
      outcome.status = Status::iteration_limit;
      outcome.message += "; x was still growing, so the problem may be unbounded";
    } else {
      outcome.message += "; x was still moving one way, so more iterations may help";
    }
  }

  Run run_;
  Index n_;
  std::int64_t budget_;
  Journal journal_;
  ModelFollower follower_;
  std::unique_ptr<Region> region_;
};

}  // namespace

std::unique_ptr<Minimizer> averaging_minimizer(const Run& run) {
  return std::make_unique<Averaging>(run);
}

}  // namespace bmoll
