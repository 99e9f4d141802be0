#include "cli/results/formats.hpp"

#include <algorithm>

namespace bmoll::cli {
namespace {

void write_constraints(JsonWriter& json, std::string_view key, const UpperConstraints& constraints,
                       std::string_view amount) {
  json.key(key).objects(constraints, [&](const UpperConstraint& constraint) {
    json.member("name", constraint.name);
    json.member(amount, constraint.amount);
    if (!constraint.weights.empty()) json.member("weights", constraint.weights);
  });
}

void write_point(JsonWriter& json, const Result& result) {
  if (result.values.size() > 1) {
    json.member("values", result.values);
  } else {
    json.member("value", result.value());
  }
  json.member("x", result.x);
  if (result.gradients.size() == 1) json.member("gradient", result.gradients[0]);
  if (result.gradients.size() > 1) {
    json.key("gradients").array(result.gradients, [&](const Vector& one) { json.value(one); });
  }
  if (!result.weights.empty()) json.member("weights", result.weights);
  if (!result.y.empty()) json.member("y", result.y);
  if (!result.lower_values.empty()) json.member("lower_values", result.lower_values);
  if (!result.scores.empty()) {
    json.key("scores").object([&] {
      for (const Score& score : result.scores) json.member(score.formulation, score.value);
    });
    json.key("score_violations").object([&] {
      for (const Score& score : result.scores) {
        write_constraints(json, score.formulation, score.violated, "violation");
      }
    });
  }
  json.key("active_constraints").objects(result.active, [&](const ActiveConstraint& active) {
    json.member("name", active.name);
    json.member("multiplier", active.multiplier);
    json.member("share", active.share);
  });
}

}  // namespace

void write_result(JsonWriter& json, const Result& result, bool has_front) {
  json.member("formulation", result.formulation);
  json.member("status", result.status);
  json.member("message", result.message);
  if (has_front) {
    json.key("front").objects(result.front, [&](const FrontPoint& point) {
      json.member("values", point.values);
      json.member("x", point.x);
      json.member("stationarity", point.stationarity);
    });
  } else {
    write_point(json, result);
  }
  write_constraints(json, "binding_constraints", result.binding, "multiplier");
  write_constraints(json, "violated_constraints", result.violated, "violation");
  json.member("weights_search", result.weights_search);
  json.member("stationarity", result.stationarity);
  json.member("iterations", result.iterations);
  json.member("lower_solves", result.lower_solves);
  json.member("seconds", result.seconds);
  if (!result.scores.empty()) json.member("scoring_seconds", result.scoring_seconds);
}

void write_followers(JsonWriter& json, const Description& problem, const Result& result) {
  if (problem.followers.empty() || result.y.empty()) return;
  std::size_t first = 0;
  json.key("followers").objects(problem.followers, [&](const Follower& follower) {
    const auto part_of = [&](const Vector& all) {
      const auto own = std::span(all).subspan(first, follower.objectives);
      return Vector(own.begin(), own.end());
    };
    Vector y;
    for (const std::size_t place : follower.places) y.push_back(result.y.at(place));
    json.member("name", follower.name);
    json.member("weights", part_of(result.weights));
    json.member("y", y);
    json.member("lower_values", part_of(result.lower_values));
    first += follower.objectives;
  });
}

void write_names(JsonWriter& json, const Level& level) {
  json.key("variables").objects(level.blocks, [&](const Block& block) {
    json.member("name", block.name);
    json.member("size", block.size);
    const auto has_labels = [](const Dimension& dimension) { return !dimension.labels.empty(); };
    if (block.shape.size() > 1) {
      json.key("shape").array(block.shape, [&](const Dimension& one) { json.value(one.size); });
    }
    if (std::ranges::none_of(block.shape, has_labels)) return;
    json.key("labels").array(block.shape, [&](const Dimension& one) {
      json.array(one.labels, [&](const std::string& label) { json.value(label); });
    });
  });
  json.key("objectives").objects(level.objectives, [&](const Objective& objective) {
    json.member("name", objective.name);
    json.member("sense", objective.maximized ? "maximize" : "minimize");
  });
}

void write_parameters(JsonWriter& json, const Description& problem) {
  json.key("parameters").object([&] {
    for (const auto& [name, value] : problem.parameters) json.member(name, value);
  });
}

void end_history_header(CsvWriter& csv) {
  csv.texts({"formulation", "iteration", "seconds", "value", "stationarity"}).end_row();
}

void end_history_row(CsvWriter& csv, const Result& result, const Iterate& iterate) {
  csv.text(result.formulation).integer(iterate.iteration).number(iterate.seconds);
  csv.number(iterate.value).number(iterate.stationarity).end_row();
}

void write_trace(Output& output, const std::vector<Result>& results) {
  CsvWriter csv(output);
  end_history_header(csv);
  for (const Result& result : results) {
    for (const Iterate& iterate : result.history) end_history_row(csv, result, iterate);
  }
}

}  // namespace bmoll::cli
