#include "cli/report/objective_space.hpp"

#include <algorithm>

#include "cli/io/text.hpp"
#include "cli/plot/canvas.hpp"
#include "cli/plot/palette.hpp"
#include "cli/plot/scale.hpp"

namespace bmoll::cli {
namespace {

Style extreme_style(Marker marker, const std::string& colour) {
  return {.colour = colour, .marker = marker, .width = 0, .size = 5.5};
}

std::string axis_label(const Objective& objective) {
  return objective.name + (objective.maximized ? " (maximized)" : "");
}

Style cloud_style(const Cloud& cloud) {
  if (cloud.curve) return as_line(cloud.style, 2);
  if (cloud.points.size() <= 100) return as_dots(cloud.style);
  Style style = as_dots(cloud.style, 1.7);
  style.opacity = 0.6;
  return style;
}

Panel pair_panel(const std::vector<Objective>& objectives, std::size_t across, std::size_t up,
                 const std::vector<Cloud>& clouds) {
  const auto seen = [&](const Columns& values) {
    Points points;
    for (const Vector& point : values) {
      if (!point.empty()) points.push_back({point[across], point[up]});
    }
    return points;
  };
  Panel panel{.x = {axis_label(objectives[across])}, .y = {axis_label(objectives[up])}};
  for (const Cloud& cloud : clouds)
    panel.traces.push_back({seen(cloud.points), cloud_style(cloud)});
  for (const Cloud& cloud : clouds) {
    mark_extremes(panel, seen({cloud.best}), seen({cloud.worst}), cloud.style.colour);
  }
  return panel;
}

Range rounded_outwards(Range range) {
  const double unit = std::pow(10, std::floor(std::log10((range.high - range.low) / 5)));
  return {unit * std::floor(range.low / unit + 1e-6), unit * std::ceil(range.high / unit - 1e-6)};
}

/// Each objective has an upright axis with its own range, and each point is a line across them.
class ParallelAxes {
 public:
  ParallelAxes(const std::vector<Objective>& objectives, const std::vector<Cloud>& clouds)
      : objectives_(objectives) {
    for (std::size_t k = 0; k < objectives.size(); ++k) {
      Extent extent;
      for (const Cloud& cloud : clouds) {
        for (const Vector& point : cloud.points) extent.include(point[k]);
        for (const Vector& point : {cloud.best, cloud.worst}) {
          if (!point.empty()) extent.include(point[k]);
        }
      }
      ranges_.push_back(rounded_outwards(extent.range()));
    }
  }

  [[nodiscard]] double width() const {
    return std::clamp(70.0 * objectives_.size(), 340.0, 1100.0);
  }

  [[nodiscard]] Panel panel(const Cloud& cloud) const {
    Panel panel{.title = cloud.label,
                .x = {.range = Range{-0.5, objectives_.size() - 0.5}},
                .y = {.range = Range{-0.17, 1.08}},
                .has_axes = false};
    const std::size_t stride = cloud.points.size() / 120 + 1;
    for (std::size_t k = 0; k < cloud.points.size(); k += stride) {
      panel.traces.push_back(
          {line(cloud.points[k]), {.colour = cloud.style.colour, .width = 0.9, .opacity = 0.35}});
    }
    add_axes(panel);
    panel.traces.push_back({line(cloud.best), {.width = 1.3}});
    panel.traces.push_back({line(cloud.worst), {.dash = "5 3", .width = 1.3}});
    mark_extremes(panel, line(cloud.best), line(cloud.worst), Style{}.colour);
    return panel;
  }

 private:
  [[nodiscard]] Points line(const Vector& values) const {
    Points points;
    for (std::size_t k = 0; k < values.size(); ++k) {
      points.push_back({static_cast<double>(k), share_of(values[k], ranges_[k])});
    }
    return points;
  }

  void add_axes(Panel& panel) const {
    const double gap = width() / objectives_.size();
    const auto stride = static_cast<std::size_t>(std::ceil(48 / gap));
    for (std::size_t k = 0; k < objectives_.size(); k += stride) {
      const auto x = static_cast<double>(k);
      panel.traces.push_back({{{x, 0}, {x, 1}}, {.colour = "#777777", .width = 0.8}});
      panel.labels.push_back(
          {{x, 1}, show_number(ranges_[k].high, 6), Anchor::middle, {0, -8}, "#444444", 10});
      panel.labels.push_back(
          {{x, 0}, show_number(ranges_[k].low, 6), Anchor::middle, {0, 17}, "#444444", 10});
      panel.labels.push_back(
          {{x, 0}, fit_text(objectives_[k].name, 11, gap * stride), Anchor::middle, {0, 32}});
    }
  }

  const std::vector<Objective>& objectives_;
  std::vector<Range> ranges_;
};

}  // namespace

void draw_objective_space(Figure& figure, const std::vector<Objective>& objectives,
                          const std::vector<Cloud>& clouds) {
  if (objectives.size() > 3) {
    const ParallelAxes axes(objectives, clouds);
    for (const Cloud& cloud : clouds) figure.panels.push_back(axes.panel(cloud));
    figure.plot_size = {axes.width(), 260};
    figure.caption += " Each line joins one point's values on the objectives' axes.";
    return;
  }
  figure.panels.push_back(pair_panel(objectives, 0, 1, clouds));
  if (objectives.size() == 3) {
    figure.panels.push_back(pair_panel(objectives, 0, 2, clouds));
    figure.panels.push_back(pair_panel(objectives, 1, 2, clouds));
    figure.plot_size = {270, 250};
    figure.caption += " The three objectives are shown in pairs.";
  }
  for (const Cloud& cloud : clouds) {
    figure.legend.push_back({cloud.label, cloud.curve ? cloud_style(cloud) : as_dots(cloud.style)});
  }
}

void mark_extremes(Panel& panel, const Points& best, const Points& worst,
                   const std::string& colour) {
  panel.traces.push_back({best, extreme_style(Marker::down, colour)});
  panel.traces.push_back({worst, extreme_style(Marker::up, colour)});
}

void explain_extremes(Figure& figure) {
  figure.legend.push_back({"optimistic point", extreme_style(Marker::down, "#444444")});
  figure.legend.push_back({"worst point", extreme_style(Marker::up, "#444444")});
}

}  // namespace bmoll::cli
