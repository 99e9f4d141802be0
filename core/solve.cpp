#include "core/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/followers/response_audit.hpp"
#include "core/job.hpp"
#include "core/problem/followers.hpp"
#include "core/support/error.hpp"
#include "core/upper/start.hpp"

namespace bmoll {
namespace {

TieRule tie_rule(Formulation formulation) {
  if (formulation == Formulation::opt) return TieRule::best;
  return formulation == Formulation::ra ? TieRule::worst : TieRule::least_norm;
}

void check_options(const Structure& structure, const Options& options) {
  if (structure.followers) {
    for (const FollowerProblem& follower : structure.followers->all)
      check_beliefs(follower.options(options), follower.lower().objective_count(),
                    "follower " + follower.name);
  } else {
    check_beliefs(options, structure.lower.objective_count());
  }
  const auto weights = static_cast<std::int64_t>(
      std::max<std::size_t>(options.weights.value_or(0), options.scenarios.size()));
  constexpr std::int64_t most_entries = 200'000'000;
  const std::int64_t each = structure.upper.size() + structure.lower.size();
  if (weights * each > most_entries) {
    throw InputError(fmt::format("{} weights times {} variables is past the limit of {}", weights,
                                 each, most_entries));
  }
}

void check_point(const Structure& structure, const Vector& x) {
  if (x.size() != structure.upper.size()) {
    throw InputError(fmt::format("x has {} entries, but the upper level has {}", x.size(),
                                 structure.upper.size()));
  }
  for (Index j = 0; j < x.size(); ++j) {
    if (std::isfinite(x[j])) continue;
    throw InputError(structure.upper.variable_name(j) + " must be a finite number");
  }
}

/// Whether the worst of the tied responses at a result's decisions is worse than the best.
bool pessimism_matters(const Problem& problem, const Options& options, const Result& optimistic,
                       const Progress& progress) {
  Options rest = with_time_spent(options, optimistic.seconds);
  const auto differs = [&](const Vector& x, const Vector& best) {
    const Result worst = Job(problem, rest, Formulation::ra, TieRule::worst, progress)
                             .evaluate(x, Gradients::unwanted);
    rest = with_time_spent(rest, worst.seconds);
    return worst.values.size() != best.size() ||
           worst.violated.size() > optimistic.violated.size() ||
           (worst.values - best).norm() > options.tolerance * (worst.values.norm() + best.norm());
  };
  if (optimistic.front.empty()) {
    return optimistic.values.size() > 0 && differs(optimistic.x, optimistic.values);
  }
  return std::ranges::any_of(
      optimistic.front, [&](const FrontPoint& point) { return differs(point.x, point.values); });
}

/// Gives each formulation that the options ask for to `run`, as a Job.
template <typename Work>
std::vector<Result> run_all(const Problem& problem, const Options& options, bool shared_response,
                            const Progress& progress, const Log& log, Work run) {
  using enum Formulation;
  const bool every = options.formulation == all;
  const bool alone = !problem.structure().has_weights();
  std::vector<Result> results;
  for (const Formulation formulation :
       every ? std::vector{opt, rn, ra} : std::vector{options.formulation}) {
    if (every && alone && formulation == rn) continue;
    // A front under opt needs one response for all upper objectives.
    const bool shared = shared_response && formulation == opt;
    Job job(problem, options, formulation, shared ? TieRule::least_norm : tie_rule(formulation),
            progress, log);
    results.push_back(run(job));
    if (results.back().status == Status::interrupted) break;
    if (every && alone && formulation == opt &&
        !(job.saw_tie() && pessimism_matters(problem, options, results.back(), progress))) {
      break;
    }
  }
  return results;
}

}  // namespace

std::vector<Result> solve(const Problem& problem, const Options& options, const Progress& progress,
                          const Log& log) {
  check_options(problem.structure(), options);
  return run_all(problem, options, problem.structure().upper.objective_count() > 1, progress, log,
                 [](Job& job) { return job.solve(); });
}

std::vector<Result> evaluate(const Problem& problem, const Options& options, const Vector& x,
                             const Progress& progress, Gradients gradients) {
  check_options(problem.structure(), options);
  check_point(problem.structure(), x);
  return run_all(problem, options, false, progress, {},
                 [&](Job& job) { return job.evaluate(x, gradients); });
}

Responses respond(const Problem& problem, const Options& options, const Vector& x,
                  const Matrix& weights, const Progress& progress) {
  const Structure& structure = problem.structure();
  check_point(structure, x);
  const auto refuse = [&] {
    throw InputError(
        fmt::format("each vector of weights must have {} non-negative entries, not all zero",
                    structure.lower.objective_count()));
  };
  if (weights.rows() != structure.lower.objective_count() || !weights.allFinite() ||
      (weights.array() < 0).any()) {
    refuse();
  }
  const auto unknown = [&](Index rows) {
    return Matrix::Constant(rows, weights.cols(), not_a_number);
  };
  Responses answers{weights, unknown(structure.lower.size()),
                    unknown(structure.upper.objective_count()), unknown(weights.rows()), ""};
  Index first = 0;
  for (const Index count : objective_counts(structure)) {
    auto own = answers.weights.middleRows((first += count) - count, count).array();
    const Eigen::RowVectorXd sums = own.colwise().sum();
    if (sums.minCoeff() <= 0) refuse();
    own.rowwise() /= sums.array();
  }
  Monitor monitor(options, options.formulation, progress);
  const Supervision supervision(&monitor);
  monitor.set_finishing(true);
  bool stopped = false;
  const std::unique_ptr<LowerLevel> followers =
      make_lower_level(problem, options, monitor, Formulation::opt, tie_rule(options.formulation));
  const auto noting_failure = [&](const auto& work) {
    try {
      work();
    } catch (const Failure& failure) {
      if (!answers.failure.empty()) return;
      const bool empty = failure.cause == Failure::Cause::empty_set;
      answers.failure = (empty ? followers->qualify(failure, x) : failure).message;
    } catch (const EvaluationError& error) {
      if (answers.failure.empty()) answers.failure = error.what();
    } catch (const Stop& stop) {
      if (answers.failure.empty()) answers.failure = stop.what();
      stopped = true;
    }
  };
  noting_failure([&] { calibrate_at(*followers, x); });
  Result one;
  one.x = x;
  for (Index k = 0; k < weights.cols() && !stopped; ++k) {
    noting_failure([&] {
      for (int restart = 0;; ++restart) {
        try {
          const Score score = followers->respond(x, answers.weights.col(k));
          followers->describe(score, one);
          answers.upper_values.col(k) = signs(structure.upper).cwiseProduct(score.values);
          break;
        } catch (const BetterResponse& better) {
          if (restart == most_response_restarts) throw;
          followers->calibrate(x, better.y);
        }
      }
      answers.lower_values.col(k) = one.lower_values;
      answers.y.col(k) = one.y;
    });
  }
  return answers;
}

Options with_time_spent(Options options, double spent) {
  options.time_limit -= spent;
  return options;
}

Matrix typical_weights(const Structure& structure, const Options& options, Index count) {
  if (!structure.followers) return spread_weights(structure.lower.objective_count(), count);
  check_options(structure, options);
  Matrix weights(structure.lower.objective_count(), count);
  Random random(options.seed);
  Index first = 0;
  for (const FollowerProblem& follower : structure.followers->all) {
    const Index q = follower.lower().objective_count();
    const Matrix own = stratified_weights(follower.options(options), q, count, random.bits());
    weights.middleRows((first += q) - q, q) = own(Eigen::seqN(0, q), random.permutation(count));
  }
  return weights;
}

Vector project(const Problem& problem, const Vector& x) {
  check_point(problem.structure(), x);
  try {
    return nearest_in_x(problem, *Region::create(problem), x);
  } catch (const Failure& failure) {
    throw InputError(failure.message);
  }
}

}  // namespace bmoll
