#include <fmt/format.h>

#include <algorithm>

#include "core/stochastic/averaged_sgd.hpp"
#include "core/stochastic/methods.hpp"
#include "core/upper/multistart.hpp"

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
        history_(run_, budget_),
        follower_(run.problem, false),
        region_(Region::create(run.problem)) {}

  Outcome minimize(const Scalarization& scalarization, const Vector& start,
                   std::uint64_t key) override {
    scalarization_ = &scalarization;
    runs_.clear();
    Outcome outcome;
    outcome.z = start;
    run_to_outcome(outcome, [&] {
      history_.start(start.head(n_));
      survey_.emplace(follower_, run_.monitor, start.head(n_), mix(key, 0));
      begin(start, mix(key, 1));
      iterate(mix(key, 2));
      conclude(*runs_.front(), outcome);
    });
    if (runs_.empty()) return outcome;
    outcome.z = runs_.front()->mean();
    outcome.values = runs_.front()->values();
    if (const Index q = outcome.z.size() - n_; q > 0) {
      outcome.z.tail(q) = survey_->scaling.weights_at(outcome.z.tail(q));
    }
    return outcome;
  }

 private:
  void begin(const Vector& start, std::uint64_t key) {
    if (!run_.moves_weights()) {
      add(SampledRisk(*survey_, run_.formulation, run_.options), start, budget_, key);
    } else if (start.size() == n_) {
      explore(start, budget_, key);
    } else {
      add_at(start.head(n_), survey_->scaling.position_of(start.tail(start.size() - n_)), budget_,
             key);
    }
  }

  void add(SampledRisk risk, const Vector& z, std::int64_t steps, std::uint64_t key) {
    runs_.push_back(std::make_unique<AveragedSgd>(std::move(risk), *region_, run_.problem,
                                                  *scalarization_, z, steps));
    runs_.back()->warm_up(key);
  }

  void add_at(const Vector& x, const Vector& position, std::int64_t steps, std::uint64_t key) {
    Vector z(n_ + position.size());
    z << x, position;
    add(SampledRisk(*survey_, position), z, steps, key);
  }

  /// Under opt, starts a run from each of several weights.
  void explore(const Vector& x, std::int64_t steps, std::uint64_t key) {
    const Index q = survey_->objectives();
    const std::vector<Vector> positions = weight_starts(q, std::max(survey_->budget() - 1, q + 1));
    survey_->check_memory(std::ssize(positions) + finalists);
    for (const Vector& position : positions) {
      add_at(x, position, steps, key);
      // Left free from the outset, most runs would slide to the same weights.
      runs_.back()->hold_weights(steps / 25);
    }
  }

  void iterate(std::uint64_t key) {
    for (std::int64_t k = 1; k <= budget_; ++k) {
      for_each([&](AveragedSgd& sgd) { sgd.step(mix(key, k)); });
      history_.iterate(runs_.front()->mean().head(n_));
      if (runs_.size() <= finalists || budget_ < 100) continue;
      if (k == budget_ / 5 || k == budget_ / 2) runs_.resize(finalists);
      if (k != budget_ / 5) continue;
      // Other weights may do better at the x that has been reached than they did on their way
      // there.
      survey_->y = runs_.front()->y();
      explore(runs_.front()->mean().head(n_), budget_ - k, mix(key, 0));
    }
    const std::int64_t samples = std::min<std::int64_t>(10 + budget_ / 10, 200);
    for_each([&](AveragedSgd& sgd) { sgd.appraise(mix(key, budget_ + 1), samples); });
  }

  /// Then ranks the runs. One that is unbounded comes first, so that the outcome shows where.
  template <typename Work>
  void for_each(Work work) {
    for (auto& sgd : runs_) {
      try {
        work(*sgd);
      } catch (const Failure& failure) {
        if (failure.status == Status::unbounded) sgd.swap(runs_.front());
        throw;
      }
    }
    if (runs_.size() == 1) return;
    std::ranges::stable_sort(runs_, {}, [](const auto& sgd) { return sgd->score(); });
  }

  void conclude(const AveragedSgd& sgd, Outcome& outcome) const {
    outcome.message =
        fmt::format("averaged {} stochastic step{}", budget_, budget_ == 1 ? "" : "s");
    if (const std::string hindrance = sgd.hindrance(); !hindrance.empty()) {
      outcome.status = Status::stalled;
      outcome.message += ", which kept running into this: " + hindrance;
      return;
    }
    if (!sgd.drifting()) return;
    if (sgd.far_out()) {
      outcome.status = Status::iteration_limit;
      outcome.message += "; x was still growing, so the problem may be unbounded";
    } else {
      outcome.message += "; x was still moving one way, so more iterations may help";
    }
  }

  Run run_;
  Index n_;
  std::int64_t budget_;
  History history_;
  ModelFollower follower_;
  std::unique_ptr<Region> region_;

  const Scalarization* scalarization_ = nullptr;
  std::optional<Survey> survey_;
  std::vector<std::unique_ptr<AveragedSgd>> runs_;  ///< The most promising comes first.
};

}  // namespace

std::unique_ptr<Minimizer> averaging_minimizer(const Run& run) {
  return std::make_unique<Averaging>(run);
}

}  // namespace bmoll
