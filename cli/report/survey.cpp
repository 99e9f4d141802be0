#include "cli/report/survey.hpp"

#include <algorithm>

#include "cli/plot/scale.hpp"

namespace bmoll::cli {
namespace {

/// The length of each step between neighbours, as a share of the pictures that will show it.
Vector step_lengths(const std::vector<Response>& responses) {
  const auto place = [](const Response& one) {
    return std::array{one.lower_values[0], one.lower_values[1], one.value};
  };
  Vector lengths(responses.size() - 1);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    Extent extent;
    for (const Response& response : responses) extent.include(place(response).at(axis));
    const Range range = extent.range();
    for (std::size_t k = 0; k < lengths.size(); ++k) {
      const double step = place(responses[k + 1]).at(axis) - place(responses[k]).at(axis);
      if (std::isfinite(step)) lengths[k] = std::hypot(lengths[k], step / (range.high - range.low));
    }
  }
  return lengths;
}

/// Objectives of unlike scale put the whole front in a thin layer of weights; halving the long
/// steps finds it.
std::vector<Response> trace_curve(Problem& problem, const Vector& x, std::size_t budget,
                                  const Progress& progress) {
  std::vector<Response> responses = problem.respond_evenly(x, 2, budget / 4 + 2, progress);
  for (int round = 0; round < 45 && responses.size() < budget && progress({}, {}); ++round) {
    const Vector lengths = step_lengths(responses);
    const double long_step = std::max(0.03, std::ranges::max(lengths) / 2);
    Columns middles;
    for (std::size_t k = 0; k < lengths.size(); ++k) {
      if (lengths[k] < long_step) continue;
      const Vector& left = responses[k].weights;
      const Vector& right = responses[k + 1].weights;
      middles.push_back({(left[0] + right[0]) / 2, (left[1] + right[1]) / 2});
    }
    if (middles.empty()) break;
    for (const Response& added : problem.respond(x, middles, progress)) responses.push_back(added);
    std::ranges::sort(responses, {}, [](const Response& one) { return one.weights[0]; });
  }
  return responses;
}

void cover_triangle(Survey& survey, Problem& problem, const Vector& x, std::size_t budget,
                    const Progress& progress) {
  const auto steps = static_cast<std::size_t>(std::sqrt(2.0 * budget)) - 1;
  const auto share = [&](std::size_t count) { return static_cast<double>(count) / steps; };
  Columns weights;
  for (std::size_t row = 0; row <= steps; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      const std::size_t here = weights.size();
      weights.push_back({share(row - column), share(column), share(steps - row)});
      if (column > 0) survey.triangles.push_back({here - 1, here, here - row - 1});
      if (column > 0 && column < row)
        survey.triangles.push_back({here, here - row, here - row - 1});
    }
  }
  survey.responses = problem.respond(x, weights, progress);
}

std::vector<Response> extreme(Problem& problem, const Vector& x, const std::string& formulation,
                              const Progress& progress) {
  const Result found = problem.with({{"formulation", formulation}}).score(x, progress);
  if (!found.succeeded() || found.y.empty()) return {};
  return {{found.weights, found.lower_values, found.value(), found.y[0]}};
}

}  // namespace

Vector Survey::even_values() const {
  Vector values;
  for (const auto& [a, b, c] : triangles) {
    values.push_back((responses[a].value + responses[b].value + responses[c].value) / 3);
  }
  if (!triangles.empty()) return values;
  for (const Response& response : responses) values.push_back(response.value);
  return values;
}

Survey survey_follower(Problem& problem, const Description& description, const Vector& x,
                       const Progress& progress) {
  const std::size_t objectives = description.lower.objectives.size();
  const std::size_t budget = std::clamp<std::size_t>(4'000'000 / description.lower.size, 15, 320);
  Survey survey;
  if (!description.followers.empty()) {
    const std::size_t draws =
        std::clamp<std::size_t>(400'000 / description.followers.size(), 15, budget);
    survey.responses = problem.respond_evenly(x, objectives, draws, progress);
  } else if (objectives == 2) {
    survey.responses = trace_curve(problem, x, budget, progress);
  } else if (objectives == 3) {
    cover_triangle(survey, problem, x, budget, progress);
  } else {
    survey.responses = problem.respond_evenly(x, objectives, budget, progress);
  }
  survey.best = extreme(problem, x, "opt", progress);
  survey.worst = extreme(problem, x, "ra", progress);
  return survey;
}

}  // namespace bmoll::cli
