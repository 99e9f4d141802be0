#include "cli/study/summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/io/text.hpp"
#include "cli/results/formats.hpp"

namespace bmoll::cli {
namespace {

double iterations_of(const Result& result) { return static_cast<double>(result.iterations); }
double front_size(const Result& result) { return static_cast<double>(result.front.size()); }

bool has_front(const Group& group) {
  return !group.usable.empty() && !group.usable[0]->front.empty();
}

void label_groups(Groups& groups) {
  const bool one_name =
      std::ranges::all_of(groups, [&](const Group& group) { return group.name == groups[0].name; });
  for (Group& group : groups) {
    group.label = group.name;
    if (!group.sweep.empty()) {
      group.label = one_name ? group.sweep : group.name + ", " + group.sweep;
    }
  }
}

std::string status_counts(const Group& group) {
  std::string text;
  for (const auto& [status, count] : group.statuses()) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, status);
  }
  return text;
}

void write_estimate(JsonWriter& json, std::string_view name, const Estimate& estimate) {
  json.key(name).object([&] {
    json.member("count", estimate.count);
    json.member("mean", estimate.mean);
    json.member("standard_deviation", estimate.deviation);
    json.member("interval", Vector{estimate.low(), estimate.high()});
  });
}

void write_settings(JsonWriter& json, std::string_view name, const Settings& settings) {
  std::map<std::string, std::string> last;
  for (const Setting& setting : settings) last[setting.name] = setting.value;
  json.key(name).object([&] {
    for (const auto& [key, value] : last) json.member(key, value);
  });
}

void write_group(JsonWriter& json, const Plan& plan, const Group& group) {
  const StudyRun& run = plan.study().runs[group.run];
  json.member("run", run.name);
  json.member("formulation", group.formulation);
  write_settings(json, "swept", run.swept);
  write_settings(json, "options", run.options);
  write_parameters(json, plan.description(group.run));
  json.member("failed", group.trials.size() - group.usable.size());
  json.key("statuses").object([&] {
    for (const auto& [status, count] : group.statuses()) json.member(status, count);
  });
  write_estimate(json, "value", group.value());
  json.key("scores").object([&] {
    for (const char* under : {"opt", "rn", "ra"}) write_estimate(json, under, group.score(under));
  });
  json.key("violating_trials").object([&] {
    for (const char* under : {"opt", "rn", "ra"}) json.member(under, group.breaking(under));
  });
  if (has_front(group)) write_estimate(json, "front_points", group.over_trials(front_size));
  write_estimate(json, "iterations", group.over_trials(iterations_of));
  write_estimate(json, "seconds", group.over_trials(&Result::seconds));
}

}  // namespace

Estimate Group::over_trials(const std::function<double(const Result&)>& measure) const {
  Vector sample;
  for (const Result* trial : usable) sample.push_back(measure(*trial));
  return estimate(std::move(sample));
}

Estimate Group::score(std::string_view under) const {
  return over_trials([&](const Result& trial) { return trial.score(under); });
}

std::size_t Group::breaking(std::string_view under) const {
  return std::ranges::count_if(usable, [&](const Result* trial) { return trial->breaks(under); });
}

std::map<std::string, std::size_t> Group::statuses() const {
  std::map<std::string, std::size_t> counts;
  for (const Result* trial : trials) ++counts[trial->status];
  return counts;
}

Groups group_trials(const Study& study, const Trials& trials) {
  Groups groups;
  for (std::size_t run = 0; run < study.runs.size(); ++run) {
    const Trial& first = *std::ranges::max_element(trials.by_run[run], {}, &Trial::size);
    for (std::size_t k = 0; k < first.size(); ++k) {
      Group& group = groups.emplace_back();
      group.run = run;
      group.formulation = first[k].formulation;
      group.name = study.runs[run].name;
      if (first.size() > 1) group.name += " (" + group.formulation + ")";
      group.sweep = settings_label(study.runs[run].swept);
      for (const Trial& trial : trials.by_run[run]) {
        // With one lower objective, the pessimistic result is left out where it is the same.
        const Result& result = trial.at(k < trial.size() ? k : 0);
        group.trials.push_back(&result);
        if (result.usable()) group.usable.push_back(&result);
      }
    }
  }
  label_groups(groups);
  return groups;
}

Table summary_table(const Groups& groups) {
  Table table{{"run", "trials"}, {}, 2};
  for (const Group& group : groups) table.rows.push_back({group.label, status_counts(group)});
  const auto column = [&](const std::string& name, const auto& cell) {
    if (std::ranges::all_of(groups, [&](const Group& group) { return cell(group) == "-"; })) return;
    table.header.push_back(name);
    for (std::size_t k = 0; k < groups.size(); ++k) table.rows[k].push_back(cell(groups[k]));
  };
  column("value", [](const Group& group) { return show_number(group.value().mean); });
  column("± 95%", [](const Group& group) { return show_number(group.value().half_width, 2); });
  column("expected (rn)", [](const Group& group) { return show_number(group.score("rn").mean); });
  column("worst (ra)", [](const Group& group) { return show_number(group.score("ra").mean); });
  column("points", [](const Group& group) {
    return show_number(has_front(group) ? group.over_trials(front_size).mean : unknown, 4);
  });
  column("iterations",
         [](const Group& group) { return show_number(group.over_trials(iterations_of).mean, 5); });
  column("time",
         [](const Group& group) { return show_seconds(group.over_trials(&Result::seconds).mean); });
  return table;
}

std::vector<std::string> summary_warnings(const Groups& groups) {
  std::vector<std::string> warnings;
  for (const Group& group : groups) {
    std::map<std::pair<std::string, bool>, std::vector<const Result*>> kinds;
    for (const Result* trial : group.trials) {
      if (!trial->succeeded()) kinds[{trial->status, trial->usable()}].push_back(trial);
    }
    for (const auto& [kind, trials] : kinds) {
      warnings.push_back(fmt::format("{}: {} of {} ended as {}, {} the means: {}", group.label,
                                     trials.size(), counted(group.trials.size(), "trial"),
                                     kind.first, kind.second ? "counted in" : "left out of",
                                     trials[0]->message));
    }
    for (const char* under : {"rn", "ra"}) {
      if (const std::size_t breaking = group.breaking(under); breaking > 0) {
        warnings.push_back(
            fmt::format("{}: under {}, the decision breaks an upper constraint in {} of {}",
                        group.label, under, breaking, counted(group.usable.size(), "trial")));
      }
      const auto unscored = std::ranges::count_if(group.usable, [&](const Result* trial) {
        return !trial->scores.empty() && std::isnan(trial->score(under));
      });
      if (unscored == 0) continue;
      warnings.push_back(
          fmt::format("{}: {} could not be scored under {}, and that mean goes without",
                      group.label, counted(unscored, "trial"), under));
    }
  }
  return warnings;
}

void write_summary(JsonWriter& json, const Plan& plan, const Groups& groups) {
  const Study& study = plan.study();
  json.member("study", study.name);
  json.member("problem", plan.description(0).name);
  json.member("trials", study.trials);
  json.member("seed", study.seed);
  json.member("random_starts", study.random_starts);
  json.member("confidence", 0.95);
  json.key("runs").objects(groups, [&](const Group& group) { write_group(json, plan, group); });
}

}  // namespace bmoll::cli
