#include "capi/helpers.hpp"

#include <algorithm>

namespace bmoll::capi {
namespace {

/// From the problem's start, with each helper at its value for the response to equal weights.
std::shared_ptr<const Problem> started(const std::shared_ptr<const Problem>& epigraph,
                                       const Problem& problem, const Options& options,
                                       const Progress& progress) {
  const Structure& given = problem.structure();
  Structure structure = epigraph->structure();
  structure.lower.start = given.lower.start;
  const Vector x = given.upper.start.cwiseMax(given.upper.min).cwiseMin(given.upper.max);
  const Index q = given.lower.objective_count();
  Vector y =
      respond(problem, options, x, Matrix::Constant(q, 1, 1.0 / static_cast<double>(q)), progress)
          .y.col(0);
  if (!y.allFinite()) y = given.lower.start;
  Vector start = with_helpers(structure.upper, x);
  epigraph->evaluator()->set_with_helpers(start, y);
  structure.upper.start = start.allFinite() ? start : with_helpers(structure.upper, x);
  return restarted(epigraph, std::move(structure));
}

Result solve_one(const Problem& problem, const Epigraphs& epigraphs, const Options& options,
                 const Progress& progress, const Log& log) {
  const std::shared_ptr<const Problem> epigraph = epigraphs(options.formulation);
  if (!epigraph) return solve(problem, options, progress, log).front();
  const Monitor clock(options, options.formulation, {});
  const std::shared_ptr<const Problem> from_start = started(epigraph, problem, options, progress);
  Result result =
      solve(*from_start, with_time_spent(options, clock.seconds()), progress, log).front();
  hide_helpers(epigraph->structure(), result);
  if (options.formulation != Formulation::ra || result.values.size() == 0 ||
      result.status == Status::interrupted) {
    return result;
  }
  // A helper hides which response is the worst, so that is found from the function itself.
  Result worst = evaluate(problem, with_time_spent(options, clock.seconds()), result.x, progress,
                          Gradients::unwanted)
                     .front();
  if (worst.status == Status::interrupted) result.status = worst.status;
  if (worst.status != Status::completed && worst.status != Status::converged) return result;
  result.values = std::move(worst.values);
  result.weights = std::move(worst.weights);
  result.y = std::move(worst.y);
  result.lower_values = std::move(worst.lower_values);
  result.active = std::move(worst.active);
  result.lower_solves += worst.lower_solves;
  result.seconds += worst.seconds;
  return result;
}

}  // namespace

Vector with_helpers(const Level& level, const Vector& declared) {
  Vector all = level.start;
  all.head(declared.size()) = declared;
  return all;
}

void hide_helpers(const Structure& structure, Result& result) {
  if (structure.upper.helpers.empty() && structure.lower.helpers.empty()) return;
  result.x.conservativeResize(std::min(result.x.size(), structure.upper.declared_size()));
  result.y.conservativeResize(std::min(result.y.size(), structure.lower.declared_size()));
  const auto is_helper = [](const auto& row) { return row.name.starts_with(helper_prefix); };
  std::erase_if(result.active, is_helper);
  std::erase_if(result.binding, is_helper);
  // Where nothing else is violated, these say which kink stands in the way.
  if (!std::ranges::all_of(result.violated, is_helper)) std::erase_if(result.violated, is_helper);
}

Index declared_constraints(const Level& level) {
  Index count = level.constraints.size();
  while (!level.helpers.empty() && count > 0 &&
         level.constraints.label(count - 1).starts_with(helper_prefix)) {
    --count;
  }
  return count;
}

std::vector<Result> solve_model(const Problem& problem, const Epigraphs& epigraphs,
                                const Options& options, const Progress& progress, const Log& log) {
  using enum Formulation;
  const Structure& structure = problem.structure();
  // The stochastic methods take no coupling constraints, and a front may leave a helper slack.
  const bool suits = options.method == Method::automatic && options.gradient_noise == 0 &&
                     options.hessian_noise == 0 && structure.upper.objective_count() == 1;
  if (!epigraphs || !suits) return solve(problem, options, progress, log);
  if (options.formulation != all) return {solve_one(problem, epigraphs, options, progress, log)};
  const bool alone = !structure.has_weights();
  std::vector<Result> results;
  for (const Formulation formulation : alone ? std::vector{opt, ra} : std::vector{opt, rn, ra}) {
    if (!results.empty() && results.back().status == Status::interrupted) break;
    // With one lower objective, `all` includes ra only if ties matter at opt's decision.
    if (alone && formulation == ra &&
        (results[0].values.size() == 0 ||
         evaluate(problem, with_time_spent(options, results[0].seconds), results[0].x, progress,
                  Gradients::unwanted)
                 .size() == 1)) {
      break;
    }
    Options one = options;
    one.formulation = formulation;
    results.push_back(solve_one(problem, epigraphs, one, progress, log));
  }
  return results;
}

}  // namespace bmoll::capi
