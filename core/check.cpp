#include "core/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string>

#include "core/check/checker.hpp"
#include "core/check/nonconvexity.hpp"
#include "core/check/wording.hpp"
#include "core/followers/several_followers.hpp"
#include "core/solve.hpp"
#include "core/support/error.hpp"

namespace bmoll {
namespace {

/// Asks at equal weights and at each objective alone. Gives the first response that there is.
std::optional<Vector> check_response(Checker& checker, const Problem& problem,
                                     const Options& options, const Vector& x) {
  const Index q = checker.structure.lower.objective_count();
  Matrix weights = Matrix::Constant(q, q > 1 ? q + 1 : 1, 1.0 / static_cast<double>(q));
  weights.rightCols(q).setIdentity();
  const Responses responses = respond(problem, options, x, weights);
  const std::string where = describe_point(checker.structure, x, Vector());
  if (responses.failure.empty()) {
    checker.report(Severity::ok, "response", "the follower responds at " + where);
  } else {
    // With constraints below, the solver goes on to look for an x that leaves the follower room.
    const bool fatal = checker.structure.lower.constraints.size() == 0;
    checker.report(fatal ? Severity::error : Severity::warning, "response",
                   "the follower cannot respond at the start: " + responses.failure);
  }
  for (Index k = 0; k < responses.y.cols(); ++k) {
    if (responses.y.col(k).allFinite()) return responses.y.col(k);
  }
  return std::nullopt;
}

/// Returns whether X was seen not to be convex.
bool check_upper_constraints(Checker& checker, const Problem& problem) {
  const std::optional<std::string> nonconvex = find_nonconvex_upper_constraint(problem);
  if (nonconvex) {
    checker.report(Severity::ok, "upper constraints",
                   *nonconvex + "; that is allowed, but the search for a feasible x is local");
  }
  return nonconvex.has_value();
}

/// A local search that finds no point of a non-convex X does not show it to be empty. The other
/// checks then go on within the bounds.
Vector place_in_x(const Problem& problem, const Vector& x, bool nonconvex) {
  try {
    return project(problem, x);
  } catch (const InputError&) {
    if (!nonconvex) throw;
    return Checker::within_bounds(problem.structure().upper, x);
  }
}

void run_checks(Checker& checker, const Problem& problem, const Options& options) {
  const Structure& structure = checker.structure;
  const bool nonconvex = check_upper_constraints(checker, problem);
  const auto into_x = [&](const Vector& x) { return place_in_x(problem, x, nonconvex); };
  Probe center{into_x(structure.upper.start),
               Checker::within_bounds(structure.lower, structure.lower.start)};
  const bool defined = checker.defined_at(center);
  const std::string cause = defined ? "" : checker.evaluator->why_undefined();
  const std::optional<Vector> response = check_response(checker, problem, options, center.x);
  if (defined) {
    checker.report(Severity::ok, "start", "every function is defined at the start");
    checker.probes.push_back(center);
  } else if (response) {
    checker.report(Severity::warning, "start", cause + ", but not at the follower's response");
  } else {
    checker.findings = {{Severity::error, "start", cause}};
    return;
  }
  if (response) center.y = Checker::within_bounds(structure.lower, *response);
  checker.add_probes(center, into_x);
  if (checker.probes.empty()) return;
  // What is declared, and convexity, are judged by the derivatives.
  if (!check_derivatives(checker)) return;
  check_declarations(checker);
  check_convexity(checker);
}

std::string describe_split(const Followers& followers) {
  if (followers.degree <= 1) return "a sum over the followers, so opt, rn and ra split exactly";
  return followers.degree == 2
             ? "quadratic in the followers' totals, so rn needs no sampling"
             : "neither a sum over the followers nor quadratic in their totals, so rn is sampled";
}

std::vector<Finding> check_all(const Problem& problem, const Options& options);

/// Checks each follower with the others held at their responses, or a spread of them if they are
/// many. What is fine is said once.
std::vector<Finding> check_followers(const Problem& problem, const Options& options) {
  constexpr Index most_checked = 40;
  const Structure& structure = problem.structure();
  Monitor monitor(Options(), Formulation::opt, {});
  SeveralFollowers followers(structure, options, monitor, Formulation::opt, TieRule::least_norm);
  std::vector<Index> checked;
  const Index size = followers.group.size();
  const Index count = std::min(size, most_checked);
  for (Index k = 0; k < count; ++k)
    checked.push_back(k * (size - 1) / std::max<Index>(count - 1, 1));
  try {
    followers.calibrate(Checker::within_bounds(structure.upper, structure.upper.start));
  } catch (const Failure&) {
    if (std::ranges::count(checked, followers.group.last_failed) == 0)
      checked.push_back(followers.group.last_failed);
  } catch (const EvaluationError& error) {
    return {{Severity::error, "evaluation", error.what()}};
  }
  std::vector<Finding> all{
      {Severity::ok, "followers",
       fmt::format("{} of {} checked; the upper objective is {}", checked.size(), size,
                   describe_split(*structure.followers))}};
  for (const Index h : checked) {
    for (Finding& own :
         check_all(*followers.group.isolate(h), followers.group.members[h].options)) {
      const auto same = [&](const Finding& other) {
        return other.topic == own.topic && other.severity == own.severity;
      };
      if (std::ranges::count_if(all, same) >= (own.severity == Severity::ok ? 1 : 3)) continue;
      if (own.severity != Severity::ok)
        own.message.insert(0, "follower " + structure.followers->all[h].name + ": ");
      all.push_back(std::move(own));
    }
  }
  const auto contradicted = [found = all](const Finding& own) {
    return own.severity == Severity::ok && std::ranges::any_of(found, [&](const Finding& other) {
             return other.topic == own.topic && other.severity != Severity::ok;
           });
  };
  std::erase_if(all, contradicted);
  return all;
}

std::vector<Finding> check_all(const Problem& problem, const Options& options) {
  if (problem.structure().followers) return check_followers(problem, options);
  Checker checker(problem, options.seed);
  try {
    run_checks(checker, problem, options);
  } catch (const EvaluationError& error) {
    checker.report(Severity::error, "evaluation", error.what());
  } catch (const InputError& error) {
    checker.report(Severity::error, "problem", error.what());
  }
  return std::move(checker.findings);
}

}  // namespace

std::vector<Finding> check(const Problem& problem, const Options& options,
                           const Progress& progress) {
  Monitor monitor(options, options.formulation, progress);
  const Supervision supervision(&monitor);
  monitor.set_finishing(true);
  try {
    return check_all(problem, options);
  } catch (const Stop& stop) {
    return {
        {Severity::warning, "time", fmt::format("{} before the checks were done", stop.what())}};
  }
}

}  // namespace bmoll
