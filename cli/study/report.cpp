#include "cli/study/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "cli/io/text.hpp"
#include "cli/plot/palette.hpp"
#include "cli/plot/point_labels.hpp"
#include "cli/report/follower_figures.hpp"
#include "cli/results/tables.hpp"

namespace bmoll::cli {
namespace {

/// The distinct values of one member of the groups, in order of appearance.
class Kinds {
 public:
  Kinds(const Groups& groups, std::string Group::*member) : member_(member) {
    for (const Group& group : groups) {
      if (index(group) == names_.size()) names_.push_back(group.*member);
    }
  }

  [[nodiscard]] std::size_t size() const { return names_.size(); }
  [[nodiscard]] std::size_t index(const Group& group) const {
    return std::ranges::find(names_, group.*member_) - names_.begin();
  }
  [[nodiscard]] Style style(const Group& group) const { return series_style(index(group), size()); }

 private:
  std::string Group::*member_;
  std::vector<std::string> names_;
};

/// Decides how each group looks, so that it looks the same in every figure.
class StudyFigures {
 public:
  StudyFigures(const Description& problem, const Groups& groups)
      : objective_(value_name(problem)),
        groups_(groups),
        runs_(groups, &Group::name),
        points_(groups, &Group::sweep) {
    std::set<std::pair<std::string, std::string>> pairs;
    for (const Group& group : groups) pairs.emplace(group.name, group.formulation);
    run_is_formulation_ =
        pairs.size() == runs_.size() && Kinds(groups, &Group::formulation).size() == runs_.size();
  }

  /// With both runs and a sweep, each run gets a panel.
  [[nodiscard]] std::vector<Facet> facets() const {
    const bool split = runs_.size() > 1 && points_.size() > 1;
    std::vector<Facet> facets(split ? runs_.size() : 1);
    for (const Group& group : groups_) {
      Facet& facet = facets[split ? runs_.index(group) : 0];
      if (split) facet.title = group.name;
      facet.series.push_back({(split ? group.sweep : group.label) + failures(group),
                              split ? points_.style(group) : style(group), group.usable});
    }
    return facets;
  }

  /// As many groups as one picture can hold, chosen evenly.
  [[nodiscard]] std::vector<Series> sample() const {
    const std::size_t count = groups_.size() <= 9 ? groups_.size() : 6;
    std::vector<Series> series;
    for (std::size_t k = 0; k < count; ++k) {
      const Group& group = groups_[k * (groups_.size() - 1) / std::max<std::size_t>(1, count - 1)];
      series.push_back({group.label, style(group), group.usable});
    }
    return series;
  }

  [[nodiscard]] Figure final_values() const {
    Figure figure{"final-values", "Where the trials ended",
                  "Each run is valued under its own formulation."};
    if (groups_[0].trials.size() > 1) {
      figure.caption +=
          " Small dots are trials. The large mark is their mean, and the bar its 95% t interval.";
    }
    Panel panel{.x = {objective_}};
    for (const Group& group : groups_) {
      const auto row = static_cast<double>(panel.y.categories.size());
      panel.y.categories.push_back(group.label + failures(group));
      const std::string colour = style(group).colour;
      Trace trials{{}, {.colour = colour, .marker = Marker::circle, .width = 0, .size = 1.8}};
      for (const Result* trial : group.usable)
        trials.points.push_back({trial->value(), row + 0.28});
      const Estimate value = group.value();
      if (value.count > 1) panel.traces.push_back(std::move(trials));
      panel.traces.push_back({{{value.low(), row}, {value.high(), row}}, {.colour = colour}});
      panel.traces.push_back({{{value.mean, row}}, as_dots(style(group), 4)});
    }
    figure.panels = {panel};
    figure.plot_size.y = std::max(120.0, 28.0 * groups_.size());
    return figure;
  }

  [[nodiscard]] Figure trade_off() const {
    Figure figure{
        "expected-against-worst", "Expected value against worst case",
        "Each run's final decision, scored under rn and under ra, as a mean over trials."};
    Panel panel{.x = {"expected " + objective_ + " (rn)"},
                .y = {"worst-case " + objective_ + " (ra)"}};
    std::vector<Trace> paths(runs_.size());
    std::vector<Label> labels;
    for (const Group& group : groups_) {
      Trace& path = paths[runs_.index(group)];
      if (path.points.empty()) {
        path.style = run_style(group);
        path.style.size = 4.5;
        path.style.width = points_.size() > 1 ? 1.4 : 0;
        figure.legend.push_back({group.name, path.style});
      }
      path.points.push_back({group.score("rn").mean, group.score("ra").mean});
      labels.push_back({path.points.back(), group.sweep});
    }
    panel.traces = std::move(paths);
    figure.plot_size = {440, 290};
    if (points_.size() > 1) label_points(panel, figure.plot_size, labels);
    figure.panels = {panel};
    return figure;
  }

 private:
  static std::string failures(const Group& group) {
    const std::size_t failed = group.trials.size() - group.usable.size();
    if (failed == 0) return "";
    return fmt::format(" ({} of {} failed)", failed, group.trials.size());
  }

  [[nodiscard]] Style run_style(const Group& group) const {
    return run_is_formulation_ ? formulation_style(group.formulation) : runs_.style(group);
  }

  [[nodiscard]] Style style(const Group& group) const {
    if (points_.size() == 1) return run_style(group);
    Style style = points_.style(group);
    if (runs_.size() > 1) style.colour = run_style(group).colour;
    return style;
  }

  std::string objective_;
  const Groups& groups_;
  Kinds runs_, points_;
  bool run_is_formulation_;
};

/// Says which versions ran the trials, if more than one did.
std::vector<std::string> version_notes(const Groups& groups) {
  std::set<std::string> versions;
  for (const Group& group : groups) {
    for (const Result* trial : group.trials) versions.insert(trial->version);
  }
  if (versions.size() < 2) return {};
  return {
      fmt::format("Several versions of bmoll ran these trials ({}); trials.csv names each one's.",
                  fmt::join(versions, ", "))};
}

Section settings_section(const Study& study) {
  Table table{{"run", "options", "parameters"}, {}, 3};
  for (const StudyRun& run : study.runs) {
    table.rows.push_back(
        {run_label(run), settings_label(run.options), settings_label(run.parameters)});
  }
  return {"Settings", {"Where an option is set twice, the later value holds."}, {table}};
}

Section decisions_section(const Plan& plan, const std::vector<Series>& series) {
  if (!plan.shares_parameters()) return {};
  Problem problem = plan.problem(0, 0);
  Section section = follower_section(problem, plan.description(0), series);
  if (!section.figures.empty() && plan.study().trials > 1) {
    section.paragraphs.emplace_back("These show the decision of each run's first usable trial.");
  }
  return section;
}

}  // namespace

Page study_report(const Plan& plan, const Groups& groups) {
  const Study& study = plan.study();
  const Description& problem = plan.description(0);
  const StudyFigures figures(problem, groups);
  const auto known = [&](const auto& measure) {
    return std::ranges::count_if(groups,
                                 [&](const Group& group) { return measure(group).count > 0; });
  };

  Section results{"Results",
                  version_notes(groups),
                  {summary_table(groups)},
                  upper_front_figures(problem, figures.sample())};
  if (known([](const Group& group) { return group.score("ra"); }) > 1) {
    results.figures.push_back(figures.trade_off());
  }
  if (known([](const Group& group) { return group.value(); }) > 0) {
    results.figures.push_back(figures.final_values());
  }
  const std::string subtitle = fmt::format(
      "Problem {}{}. {} of each run, from seed {}{}.", problem.name,
      plan.shares_parameters() ? " (" + sizes(problem) + ")" : "", counted(study.trials, "trial"),
      study.seed, study.random_starts ? ", with random starts" : "");
  return {study.name,
          subtitle,
          summary_warnings(groups),
          {results,
           {.heading = "Progress", .figures = history_figures(problem, figures.facets())},
           decisions_section(plan, figures.sample()),
           settings_section(study)}};
}

}  // namespace bmoll::cli
