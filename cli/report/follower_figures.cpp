#include "cli/report/follower_figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/io/error.hpp"
#include "cli/plot/canvas.hpp"
#include "cli/plot/contour.hpp"
#include "cli/plot/palette.hpp"
#include "cli/plot/scale.hpp"
#include "cli/report/objective_space.hpp"
#include "cli/report/survey.hpp"

namespace bmoll::cli {
namespace {

struct Decision {
  std::string label;
  Style style;
  double first_x;
  Survey survey;
};
using Decisions = std::vector<Decision>;

/// Where a response goes in a picture.
using View = std::function<Point(const Response&)>;

Points seen(const std::vector<Response>& responses, const View& view) {
  Points points;
  for (const Response& response : responses) points.push_back(view(response));
  return points;
}

void mark(Panel& panel, const Survey& survey, const View& view, const std::string& colour) {
  mark_extremes(panel, seen(survey.best, view), seen(survey.worst, view), colour);
}

void explain(Figure& figure, const Decisions& decisions) {
  for (const Decision& one : decisions) figure.legend.push_back({one.label, as_line(one.style, 2)});
  explain_extremes(figure);
}

Figure lower_front(const Description& problem, const Decisions& decisions) {
  std::vector<Cloud> clouds;
  for (const auto& [label, style, x, survey] : decisions) {
    Cloud cloud{.label = label, .style = style, .curve = problem.lower.objectives.size() == 2};
    for (const Response& response : survey.responses) cloud.points.push_back(response.lower_values);
    for (const Response& response : survey.best) cloud.best = response.lower_values;
    for (const Response& response : survey.worst) cloud.worst = response.lower_values;
    clouds.push_back(std::move(cloud));
  }
  Figure figure{
      "lower-front", "The follower's Pareto front at each decision",
      "The optimistic point is the best one for the leader, and the worst point the worst."};
  draw_objective_space(figure, problem.lower.objectives, clouds);
  explain_extremes(figure);
  return figure;
}

Figure risk_along_weight(const Description& problem, const Decisions& decisions) {
  const auto& lower = problem.lower.objectives;
  Figure figure{
      "risk-profile", "Risk profile",
      fmt::format("What each decision yields as the follower's weight moves from {} to {}. "
                  "A flat curve is a safe decision.",
                  lower[1].name, lower[0].name)};
  Panel panel{.x = {"follower's weight on " + lower[0].name}, .y = {value_name(problem)}};
  const View view = [](const Response& one) { return Point{one.weights[0], one.value}; };
  for (const Decision& one : decisions) {
    panel.traces.push_back({seen(one.survey.responses, view), as_line(one.style, 2)});
  }
  for (const Decision& one : decisions) mark(panel, one.survey, view, one.style.colour);
  figure.panels = {panel};
  explain(figure, decisions);
  return figure;
}

Figure risk_by_share(const Description& problem, const Decisions& decisions) {
  const Objective& objective = problem.upper.objectives[0];
  const bool several = !problem.followers.empty();
  Figure figure{
      "risk-profile", several ? "How the outcome spreads" : "Risk profile",
      fmt::format(
          "What each decision yields over {}, sorted from the best case to the worst. "
          "A flat curve is a safe decision.",
          several ? "independent draws of each follower's weights" : "evenly spread weights")};
  Panel panel{.x = {several ? "share of the draws, best first (%)"
                            : "share of the follower's weights, best first (%)"},
              .y = {value_name(problem)}};
  for (const auto& [label, style, x, survey] : decisions) {
    const auto at = [](double share) -> View {
      return [share](const Response& one) { return Point{share, one.value}; };
    };
    Points points;
    for (const double value : survey.even_values()) {
      if (!std::isnan(value)) points.push_back({0, value});
    }
    std::ranges::sort(points, {}, [&](Point p) { return objective.maximized ? -p.y : p.y; });
    for (std::size_t k = 0; k < points.size(); ++k) points[k].x = 100 * (k + 0.5) / points.size();
    panel.traces.push_back({points, as_line(style, 2)});
    mark_extremes(panel, seen(survey.best, at(0)), seen(survey.worst, at(100)), style.colour);
  }
  figure.panels = {panel};
  explain(figure, decisions);
  return figure;
}

Panel triangle_panel(const Description& problem, const Decision& decision, Range values) {
  const View view = [](const Response& one) {
    return Point{one.weights[1] + one.weights[2] / 2, one.weights[2]};
  };
  Panel panel{.title = decision.label,
              .x = {.range = Range{-0.06, 1.06}},
              .y = {.range = Range{-0.11, 1.1}},
              .has_axes = false};
  const Vector means = decision.survey.even_values();
  for (const auto& corners : decision.survey.triangles) {
    Area tile{{}, "", 1};
    const double mean = means[panel.areas.size()];
    for (const std::size_t corner : corners) {
      tile.outline.push_back(view(decision.survey.responses[corner]));
    }
    tile.colour = std::isnan(mean) ? "#dddddd" : ramp_colour(share_of(mean, values));
    panel.areas.push_back(std::move(tile));
  }
  mark(panel, decision.survey, view, "#d55e00");
  const auto name = [&](std::size_t k) {
    return fit_text(problem.lower.objectives[k].name, 12, 130);
  };
  panel.labels = {{{0, 0}, name(0), Anchor::start, {-6, 19}, "#222222", 12},
                  {{1, 0}, name(1), Anchor::end, {6, 19}, "#222222", 12},
                  {{0.5, 1}, name(2), Anchor::middle, {0, -9}, "#222222", 12}};
  return panel;
}

Figure risk_map(const Description& problem, const Decisions& decisions) {
  Extent values;
  for (const Decision& decision : decisions) {
    for (const Response& response : decision.survey.responses) values.include(response.value);
  }
  Figure figure{
      "risk-map", "Risk across the weights",
      "What each decision yields at every mix of the follower's three objectives. A corner "
      "puts all the weight on the objective named there."};
  for (const Decision& decision : decisions) {
    figure.panels.push_back(triangle_panel(problem, decision, values.range()));
  }
  figure.plot_size = {290, 271};
  figure.colour_bar = {value_name(problem), values.range()};
  explain_extremes(figure);
  for (LegendEntry& entry : figure.legend) entry.style.colour = "#d55e00";
  return figure;
}

/// The plane of x and y around the decisions and their Pareto sets.
std::pair<Range, Range> plane_around(const Decisions& decisions) {
  Extent x, y;
  double size = 0;
  for (const Decision& decision : decisions) {
    x.include(decision.first_x);
    size = std::max(size, std::abs(decision.first_x));
    for (const Response& response : decision.survey.responses) y.include(response.first_y);
  }
  // Decisions that nearly coincide should look it, not fill the picture.
  for (const Decision& decision : decisions) {
    for (const double side : {-0.15, 0.15}) x.include(decision.first_x + side * size);
  }
  if (decisions[0].survey.responses.size() == 1) {
    for (const double factor : {0.7, 1.3}) {
      y.include(factor * decisions[0].survey.responses[0].first_y);
    }
  }
  return {x.range(0.45), y.range(0.3)};
}

/// Of a level with one variable.
std::string axis_name(const Level& level) {
  const Block& block = level.blocks[0];
  const bool labelled = !block.shape.empty() && !block.shape[0].labels.empty();
  return labelled ? block.entry_name(0) : block.name;
}

Figure decision_plane(Problem& problem, const Description& description,
                      const Decisions& decisions) {
  const auto [x, y] = plane_around(decisions);
  Panel panel{.x = {.label = axis_name(description.upper), .range = x},
              .y = {.label = axis_name(description.lower), .range = y}};
  add_contours(panel, x, y, [&](Point at) { return problem.upper_value({at.x}, {at.y}); });
  const bool sets = description.lower.objectives.size() > 1;
  Figure figure{
      "pareto-sets", "The decisions and the follower's answers",
      fmt::format("Grey lines are contours of {}.{}", description.upper.objectives[0].name,
                  sets ? " Each bar is the follower's Pareto set at one decision." : "")};
  for (const Decision& one : decisions) {
    const View view = [&](const Response& response) {
      return Point{one.first_x, response.first_y};
    };
    Points points = seen(one.survey.responses, view);
    std::erase_if(points, [](const Point& point) { return std::isnan(point.y); });
    std::ranges::sort(points, {}, &Point::y);
    panel.traces.push_back({points, sets ? as_line(one.style, 3) : as_dots(one.style, 5)});
    figure.legend.push_back({one.label, panel.traces.back().style});
    mark(panel, one.survey, view, one.style.colour);
  }
  figure.panels = {panel};
  if (sets) explain_extremes(figure);
  return figure;
}

std::vector<Figure> draw(Problem& problem, const Description& description,
                         const Decisions& decisions) {
  const std::size_t objectives = description.lower.objectives.size();
  if (!description.followers.empty()) return {risk_by_share(description, decisions)};
  std::vector<Figure> figures;
  if (objectives == 2) figures.push_back(risk_along_weight(description, decisions));
  if (objectives > 2) figures.push_back(risk_by_share(description, decisions));
  if (objectives == 3) figures.push_back(risk_map(description, decisions));
  if (objectives > 1) figures.push_back(lower_front(description, decisions));
  if (description.upper.size == 1 && description.lower.size == 1) {
    figures.push_back(decision_plane(problem, description, decisions));
  }
  return figures;
}

Decisions survey_all(Problem& problem, const Description& description,
                     const std::vector<Series>& series, const Progress& progress) {
  Decisions decisions;
  for (const Series& one : series) {
    if (one.trials.empty() || one.trials[0]->x.empty() || !progress({}, {})) continue;
    const Vector& x = one.trials[0]->x;
    Survey survey;
    if (description.lower.objectives.size() > 1) {
      survey = survey_follower(problem, description, x, progress);
    } else {
      survey.responses =
          problem.with({{"formulation", one.trials[0]->formulation}}).respond(x, {{1.0}}, progress);
    }
    decisions.push_back({one.label, one.style, x[0], std::move(survey)});
  }
  return decisions;
}

}  // namespace

Section follower_section(Problem& problem, const Description& description,
                         const std::vector<Series>& series, double seconds) {
  Section section{description.followers.empty() ? "What the follower may do"
                                                : "What the followers may do"};
  if (description.upper.objectives.size() > 1 ||
      (!description.followers.empty() && !description.has_weights()))
    return section;
  // The figures of a small problem are drawn even if the solves left no time.
  constexpr double least_time = 0.5;
  ProgressLine line;
  const Stopwatch clock;
  const Progress progress = [&](std::string_view, const Iterate&) {
    if (line.due()) line.show("drawing the figures");
    return !Interruption::was_requested() && clock.seconds() < std::max(seconds, least_time);
  };
  try {
    Problem unlimited = problem.with({{"time_limit", "inf"}});
    const Decisions decisions = survey_all(unlimited, description, series, progress);
    if (Interruption::was_requested()) throw Error("the run was interrupted");
    if (!progress({}, {})) throw Error("the time limit was reached");
    if (!decisions.empty()) section.figures = draw(problem, description, decisions);
    for (const Decision& decision : decisions) {
      const auto& responses = decision.survey.responses;
      const auto failed =
          std::ranges::count_if(responses, [](auto& r) { return std::isnan(r.value); });
      if (failed == 0) continue;
      section.paragraphs.push_back(
          fmt::format("{}: no answer was found for {} of {} weights, which are not drawn.",
                      decision.label, failed, responses.size()));
    }
  } catch (const Error& error) {
    section.paragraphs.push_back(std::string("Not drawn: ") + error.what());
  }
  return section;
}

}  // namespace bmoll::cli
