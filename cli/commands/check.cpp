#include <fmt/format.h>

#include <algorithm>

#include "cli/commands/job.hpp"
#include "cli/io/error.hpp"
#include "cli/io/text.hpp"
#include "cli/results/formats.hpp"

namespace bmoll::cli {
namespace {

template <class Items, class Show>
std::string listed(const Items& items, const Show& show) {
  constexpr std::ptrdiff_t most = 12;
  std::string text;
  for (const auto& item : items) {
    if (&item - items.data() == most) return text + ", …";
    text += (text.empty() ? "" : ", ") + show(item);
  }
  return text;
}

std::string entry(std::string_view label, const std::string& text) {
  return fmt::format("  {:<13}{}\n", label, wrap(printable(text), 15));
}

std::string level_text(const Level& level) {
  const std::string blocks =
      listed(level.blocks, [](const Block& block) { return block.declaration(); });
  const std::string objectives = listed(level.objectives, [](const Objective& objective) {
    return (objective.maximized ? "maximize " : "minimize ") + objective.name;
  });
  const std::string constraints =
      level.constraints == 0 ? "0"
                             : fmt::format("{} ({} with ==; {} linear)", level.constraints,
                                           level.equalities, level.linear ? "all" : "not all");
  return entry("variables", fmt::format("{}: {}", level.size, blocks)) +
         entry("objectives", fmt::format("{}: {}", level.objectives.size(), objectives)) +
         entry("bounds", std::to_string(level.bounds)) + entry("constraints", constraints);
}

std::string hessian_text(const Description& problem) {
  std::string text = problem.hessian_form == "products" ? "products only" : problem.hessian_form;
  if (problem.hessian_form == "sparse") {
    text += fmt::format(" ({} in the lower triangle)", problem.hessian_entries);
  }
  if (problem.hessian_variation == "constant") return text + ", constant";
  return text + (problem.hessian_variation == "with_x" ? ", varies with x" : ", may vary with y");
}

void print_findings_as_text(const Job& job, const std::vector<Finding>& findings,
                            std::size_t faults) {
  const Description& problem = job.description;
  std::string text = fmt::format("{} ({}{}, loaded in {})\n", printable(problem.name),
                                 problem.stochastic ? "stochastic " : "", problem.kind,
                                 show_seconds(job.load_seconds));
  if (!problem.parameters.empty()) {
    text += entry("parameters", listed(problem.parameters, [](const auto& parameter) {
                    return parameter.first + " = " + show_number(parameter.second, 10);
                  }));
  }
  text += "Upper level\n" + level_text(problem.upper);
  if (problem.coupling_constraints > 0) {
    text += entry("coupling", fmt::format("{} on y ({} with ==)",
                                          counted(problem.coupling_constraints, "constraint"),
                                          problem.coupling_equalities));
  }
  if (problem.own_projection) text += entry("feasible set", "given by a projection");
  text += "Lower level\n" + level_text(problem.lower);
  text += problem.followers.empty()
              ? entry("Hessian", hessian_text(problem))
              : entry("followers", fmt::format("{}: {}", problem.followers.size(),
                                               listed(problem.followers, [](const Follower& one) {
                                                 return one.name;
                                               })));
  text += "Checks\n";
  for (const Finding& finding : findings) {
    text += entry(finding.severity, finding.topic + ": " + finding.message);
  }
  print(text + (faults == 0 ? "\nNo fault found.\n" : "\n" + counted(faults, "finding") + ".\n"));
}

void write_level(JsonWriter& json, const Level& level) {
  json.member("size", level.size);
  write_names(json, level);
  json.member("bounds", level.bounds);
  json.member("constraints", level.constraints);
  json.member("equalities", level.equalities);
  json.member("linear", level.linear);
}

void print_findings_as_json(const Job& job, const std::vector<Finding>& findings,
                            std::size_t faults) {
  const Description& problem = job.description;
  print_json([&](JsonWriter& json) {
    json.member("problem", problem.name);
    json.member("load_seconds", job.load_seconds);
    json.member("ok", faults == 0);
    json.member("kind", problem.kind);
    json.member("stochastic", problem.stochastic);
    write_parameters(json, problem);
    json.key("upper").object([&] {
      write_level(json, problem.upper);
      json.member("coupling_constraints", problem.coupling_constraints);
      json.member("coupling_equalities", problem.coupling_equalities);
    });
    json.key("lower").object([&] { write_level(json, problem.lower); });
    json.key("hessian").object([&] {
      json.member("form", problem.hessian_form);
      json.member("variation", problem.hessian_variation);
      json.member("entries", problem.hessian_entries);
    });
    json.key("findings").objects(findings, [&](const Finding& finding) {
      json.member("severity", finding.severity);
      json.member("topic", finding.topic);
      json.member("message", finding.message);
    });
  });
}

}  // namespace

int check_command(const Arguments& arguments) {
  Job job = load_job(arguments);
  const std::vector<Finding> findings = job.problem.check();
  const auto faults = static_cast<std::size_t>(std::ranges::count_if(
      findings, [](const Finding& finding) { return finding.severity != "ok"; }));
  (arguments.json ? print_findings_as_json : print_findings_as_text)(job, findings, faults);
  return faults == 0 ? exit_success : exit_unsolved;
}

}  // namespace bmoll::cli
