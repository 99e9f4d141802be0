#include <fmt/core.h>

#include <algorithm>

#include "core/stochastic/chain.hpp"
#include "core/stochastic/methods.hpp"

namespace bmoll {
namespace {

constexpr std::size_t finalists = 2;

std::int64_t budget_for(const Run& run) {
  // A front takes a few dozen minimizations, most of which start from a neighbour's answer.
  const bool front = run.problem.structure().upper.objective_count() > 1;
  return run.options.max_iterations.value_or(front ? 1000 : 5000);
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
    aim_ = &aim;
    chains_.clear();
    Outcome outcome;
    outcome.z = start;
    run_to_outcome(outcome, [&] {
      journal_.start(start.head(n_));
      survey_.emplace(follower_, run_.monitor, start.head(n_), mix(key, 0));
      begin(start, mix(key, 1));
      iterate(mix(key, 2));
      conclude(*chains_.front(), outcome);
    });
    if (chains_.empty()) return outcome;
    outcome.z = chains_.front()->mean();
    outcome.values = chains_.front()->values();
    if (const Index q = outcome.z.size() - n_; q > 0) {
      outcome.z.tail(q) = survey_->weights_at(outcome.z.tail(q));
    }
    return outcome;
  }

 private:
  void begin(const Vector& start, std::uint64_t key) {
    if (!moves_weights(run_)) {
      add(Panel(*survey_, run_.formulation, run_.options), start, budget_, key);
    } else if (start.size() == n_) {
      explore(start, budget_, key);
    } else {
      const Vector position = start.tail(start.size() - n_).cwiseProduct(survey_->scales);
      add_at(start.head(n_), position / position.sum(), budget_, key);
    }
  }

  void add(Panel panel, const Vector& z, std::int64_t steps, std::uint64_t key) {
    chains_.push_back(
        std::make_unique<Chain>(std::move(panel), *region_, run_.problem, *aim_, z, steps));
    chains_.back()->warm_up(key);
  }

  void add_at(const Vector& x, const Vector& position, std::int64_t steps, std::uint64_t key) {
    Vector z(n_ + position.size());
    z << x, position;
    add(Panel(*survey_, position), z, steps, key);
  }

  /// phi has local minima in the weights, so opt starts a chain from each of several.
  void explore(const Vector& x, std::int64_t steps, std::uint64_t key) {
    const Index q = survey_->scales.size();
    const Matrix positions = spread_weights(q, std::max(survey_->budget() - 1, q + 1));
    survey_->check_memory(positions.cols() + finalists);
    for (const auto& position : positions.colwise()) {
      add_at(x, position, steps, key);
      // Left free from the outset, most chains would slide to the same weights.
      chains_.back()->hold_weights(steps / 25);
    }
  }

  void iterate(std::uint64_t key) {
    for (std::int64_t k = 1; k <= budget_; ++k) {
      for_each([&](Chain& chain) { chain.step(mix(key, k)); });
      journal_.iterate(chains_.front()->mean().head(n_));
      if (chains_.size() <= finalists || budget_ < 100) continue;
      if (k == budget_ / 5 || k == budget_ / 2) chains_.resize(finalists);
      if (k != budget_ / 5) continue;
      // Other weights may do better at the x that has been reached than they did on their way
      // there.
      survey_->y = chains_.front()->y();
      explore(chains_.front()->mean().head(n_), budget_ - k, mix(key, 0));
    }
    const std::int64_t samples = std::min<std::int64_t>(10 + budget_ / 10, 200);
    for_each([&](Chain& chain) { chain.appraise(mix(key, budget_ + 1), samples); });
  }

  /// Then ranks the chains_. One that is unbounded comes first, so that the outcome shows where.
  template <typename Work>
  void for_each(Work work) {
    for (auto& chain : chains_) {
      try {
        work(*chain);
      } catch (const Failure& failure) {
        if (failure.status == Status::unbounded) chain.swap(chains_.front());
        throw;
      }
    }
    if (chains_.size() == 1) return;
    std::ranges::stable_sort(chains_, {}, [](const auto& chain) { return chain->score(); });
  }

  void conclude(const Chain& chain, Outcome& outcome) const {
    outcome.message =
        fmt::format("averaged {} stochastic step{}", budget_, budget_ == 1 ? "" : "s");
    if (const std::string hindrance = chain.hindrance(); !hindrance.empty()) {
      outcome.status = Status::stalled;
      outcome.message += ", which kept running into this: " + hindrance;
      return;
    }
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

  const Aim* aim_ = nullptr;
  std::optional<Survey> survey_;
  std::vector<std::unique_ptr<Chain>> chains_;  ///< The most promising comes first.
};

}  // namespace

std::unique_ptr<Minimizer> averaging_minimizer(const Run& run) {
  return std::make_unique<Averaging>(run);
}

}  // namespace bmoll
