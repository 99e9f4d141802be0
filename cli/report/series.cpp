#include "cli/report/series.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "cli/io/text.hpp"
#include "cli/plot/palette.hpp"
#include "cli/plot/scale.hpp"
#include "cli/report/objective_space.hpp"
#include "cli/results/statistics.hpp"

namespace bmoll::cli {
namespace {

using Clock = std::function<double(const Iterate&)>;

double iteration_of(const Iterate& iterate) { return static_cast<double>(iterate.iteration); }

Points curve(const Result& result, const Clock& clock, double Iterate::*height) {
  Points points;
  for (const Iterate& iterate : result.history) {
    if (std::isfinite(iterate.*height)) points.push_back({clock(iterate), iterate.*height});
  }
  return points;
}

/// Whether the method returns the best point that it found, and not its last as under noise.
bool keeps_best(const Result& result) {
  return std::ranges::any_of(result.history,
                             [](const Iterate& row) { return std::isfinite(row.stationarity); });
}

/// The best value so far. Values that beat the final one are passed over: they belong to points
/// that break a constraint, or to a smoothed problem.
Points best_so_far(const Points& values, double final_value, bool maximized) {
  const double sign = maximized ? -1 : 1;
  Points best;
  for (const Point& point : values) {
    const bool beats_final = sign * (final_value - point.y) > 1e-6 * std::abs(final_value);
    if (!beats_final && (best.empty() || sign * point.y < sign * best.back().y)) {
      best.push_back(point);
    } else if (!best.empty()) {
      best.push_back({point.x, best.back().y});
    }
  }
  if (best.empty() && !values.empty()) best.push_back(values.back());
  if (!best.empty()) best.back().y = final_value;
  return best;
}

/// A trial holds its latest value between iterations and after its end, and its first before them.
double value_at(const Points& curve, double moment) {
  const auto later = std::ranges::upper_bound(curve, moment, {}, &Point::x);
  return later == curve.begin() ? later->y : std::prev(later)->y;
}

/// The moments at which any trial has a value, or an even choice of them.
Vector moments(const std::vector<Points>& curves) {
  Vector all;
  for (const Points& curve : curves) {
    for (const Point& point : curve) all.push_back(point.x);
  }
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  const std::size_t stride = all.size() / 200 + 1;
  Vector chosen;
  // Most of the change comes early, so the stride starts short.
  for (std::size_t k = 0; k + 1 < all.size(); k += std::min(stride, k / 20 + 1)) {
    chosen.push_back(all[k]);
  }
  chosen.push_back(all.back());
  return chosen;
}

void add_line(Panel& panel, const Points& points, const Style& style) {
  panel.traces.push_back({points, points.size() <= 25 ? style : as_line(style)});
}

void add_mean_with_band(Panel& panel, const std::vector<Points>& curves, const Style& style) {
  Points mean, upper, band;
  for (const double moment : moments(curves)) {
    Vector values;
    for (const Points& curve : curves) values.push_back(value_at(curve, moment));
    const Estimate here = estimate(values);
    mean.push_back({moment, here.mean});
    band.push_back({moment, here.low()});
    upper.push_back({moment, here.high()});
  }
  band.insert(band.end(), upper.rbegin(), upper.rend());
  panel.areas.push_back({band, style.colour, 0.2});
  add_line(panel, mean, style);
}

void add_to_legend(Figure& figure, const Series& series) {
  if (std::ranges::count(figure.legend, series.label, &LegendEntry::label) == 0) {
    figure.legend.push_back({series.label, figure.panels.back().traces.back().style});
  }
}

void add_history(Figure& figure, const Facet& facet, const Clock& clock, bool maximized) {
  Panel& panel = figure.panels.back();
  for (const Series& series : facet.series) {
    std::vector<Points> curves;
    for (const Result* trial : series.trials) {
      const Points values = curve(*trial, clock, &Iterate::value);
      curves.push_back(keeps_best(*trial) ? best_so_far(values, trial->value(), maximized)
                                          : values);
    }
    std::erase_if(curves, [](const Points& points) { return points.empty(); });
    if (curves.empty()) continue;
    if (curves.size() == 1) {
      add_line(panel, curves[0], series.style);
    } else {
      add_mean_with_band(panel, curves, series.style);
    }
    add_to_legend(figure, series);
  }
}

/// On a linear axis, a run far shorter than the longest would shrink to a vertical stroke.
bool lengths_differ_widely(const Facet& facet, const Clock& clock) {
  Vector lengths;
  for (const Series& series : facet.series) {
    if (!series.trials.empty() && series.trials[0]->history.size() > 1) {
      lengths.push_back(clock(series.trials[0]->history.back()));
    }
  }
  return !lengths.empty() && std::ranges::max(lengths) > 15 * std::ranges::min(lengths);
}

/// Adds the heights at which a line settles: those of its last quarter, but for excursions such as
/// a restart.
void include_ending(Extent& extent, const Points& line) {
  const Point end = line.back();
  Vector gaps;
  for (const Point& point : line) {
    if (point.x >= 0.75 * end.x) gaps.push_back(point.y - end.y);
  }
  std::ranges::sort(gaps, {}, [](double gap) { return std::abs(gap); });
  for (const double gap : gaps) {
    if (std::abs(gap) <= 6 * std::abs(gaps[gaps.size() * 3 / 10])) extent.include(end.y + gap);
  }
}

struct Heights {
  Extent all, endings, starts_and_endings;
};

Heights heights(const Figure& figure) {
  Heights found;
  for (const Panel& panel : figure.panels) {
    for (const Trace& line : panel.traces) {
      for (const Point& point : line.points) found.all.include(point.y);
      include_ending(found.endings, line.points);
      include_ending(found.starts_and_endings, line.points);
      found.starts_and_endings.include(line.points.front().y);
    }
  }
  return found;
}

double width(Range range) { return range.high - range.low; }

void crop(Figure& figure, Range range) {
  for (Panel& panel : figure.panels) {
    panel.y.range = range;
    panel.cropped = true;
  }
}

/// One wild iterate would flatten everything else.
void crop_excursions(Figure& figure) {
  const Range all = heights(figure).all.range();
  const Range usual = heights(figure).starts_and_endings.range(0.08);
  if (width(all) < 20 * width(usual)) return;
  crop(figure, usual);
  figure.caption += " Some values leave the plot: the lines run from " + show_number(all.low, 4) +
                    " to " + show_number(all.high, 4) + ".";
}

/// The first steps usually gain so much that the differences between runs vanish beside them.
std::optional<Figure> close_up(Figure figure) {
  const Range late = heights(figure).endings.range(0.5);
  if (width(late) > 0.4 * width(heights(figure).all.range())) return std::nullopt;
  crop(figure, late);
  figure.name = "value-close-up";
  figure.title = "Close-up";
  figure.caption = "Value against iterations, near the values at which the runs end.";
  return figure;
}

}  // namespace

std::string value_name(const Description& problem) {
  const std::string& name = problem.upper.objectives[0].name;
  return name == "F" ? "upper objective F" : name;
}

Style formulation_style(std::string_view formulation) {
  constexpr std::array<std::string_view, 4> names{"opt", "rn", "ra", "cvar"};
  return series_style(std::ranges::find(names, formulation) - names.begin(), names.size());
}

std::vector<Figure> history_figures(const Description& problem, const std::vector<Facet>& facets) {
  Figure by_iteration{
      "value-by-iteration", "Value against iterations",
      "Each run's best value so far, under its own formulation. A stochastic method "
      "shows the true value of each iterate."};
  Figure by_time{"value-by-time", "Value against time", "The same values by the method's clock."};
  const Axis value{.label = value_name(problem)};
  const bool maximized = problem.upper.objectives[0].maximized;
  for (const Facet& facet : facets) {
    by_iteration.panels.push_back({facet.title, {.label = "iteration", .whole = true}, value});
    add_history(by_iteration, facet, iteration_of, maximized);
    const bool wide = lengths_differ_widely(facet, &Iterate::seconds);
    by_time.panels.push_back({facet.title, {.label = "seconds", .logarithmic = wide}, value});
    add_history(by_time, facet, &Iterate::seconds, maximized);
  }
  if (by_iteration.legend.empty()) return {};
  std::vector<Figure> figures{by_iteration, by_time};
  for (Figure& figure : figures) {
    figure.shared_y = true;
    if (facets.size() > 1) figure.plot_size = {280, 230};
    if (std::ranges::any_of(figure.panels, [](auto& panel) { return !panel.areas.empty(); })) {
      figure.caption +=
          " Lines are means over the trials, and bands are 95% t intervals. A trial that has ended "
          "keeps its last value.";
    }
  }
  const std::optional<Figure> detail = close_up(figures[0]);
  for (Figure& figure : figures) crop_excursions(figure);
  if (detail) figures.insert(figures.begin() + 1, *detail);
  return figures;
}

std::vector<Figure> stationarity_figures(const std::vector<Series>& series) {
  Figure figure{"stationarity", "Stationarity against iterations",
                "The measure that the stopping test uses. It jumps back where the method tries "
                "another start. Exact zeros are not drawn."};
  figure.panels.push_back({.x = {.label = "iteration", .whole = true},
                           .y = {.label = "stationarity", .logarithmic = true}});
  for (const Series& one : series) {
    if (one.trials.empty()) continue;
    Points points = curve(*one.trials[0], iteration_of, &Iterate::stationarity);
    std::erase_if(points, [](const Point& point) { return point.y <= 0; });
    if (points.empty()) continue;
    add_line(figure.panels[0], points, one.style);
    add_to_legend(figure, one);
  }
  if (figure.legend.empty()) return {};
  return {figure};
}

std::vector<Figure> upper_front_figures(const Description& problem,
                                        const std::vector<Series>& series) {
  std::vector<Cloud> clouds;
  for (const Series& one : series) {
    if (one.trials.empty() || one.trials[0]->front.empty()) continue;
    Cloud& cloud = clouds.emplace_back(Cloud{one.label, one.style});
    for (const FrontPoint& point : one.trials[0]->front) cloud.points.push_back(point.values);
  }
  if (clouds.empty()) return {};
  Figure figure{"upper-front", "The upper level's Pareto front",
                "Each point is a decision that no other beats in every upper objective."};
  draw_objective_space(figure, problem.upper.objectives, clouds);
  return {figure};
}

}  // namespace bmoll::cli
