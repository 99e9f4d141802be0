#include "cli/commands/job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/heap.hpp"
#include "cli/io/error.hpp"
#include "cli/io/text.hpp"
#include "cli/results/formats.hpp"

namespace bmoll::cli {
namespace {

void append_settings(Settings& settings, std::string_view flag,
                     const std::vector<std::string>& words) {
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    const std::string name(trim(std::string_view(word).substr(0, equals)));
    if (equals == std::string::npos || name.empty()) {
      throw Error(fmt::format("{} takes NAME=VALUE, not '{}'", flag, printable(word)));
    }
    settings.push_back({name, word.substr(equals + 1)});
  }
}

void print_as_json(const Job& job, const std::vector<Result>& results, Origin origin) {
  const Description& problem = job.description;
  const bool has_front = origin == Origin::solved && problem.upper.objectives.size() > 1;
  print_json([&](JsonWriter& json) {
    json.member("problem", problem.name);
    json.member("load_seconds", job.load_seconds);
    write_parameters(json, problem);
    json.key("upper").object([&] { write_names(json, problem.upper); });
    json.key("lower").object([&] { write_names(json, problem.lower); });
    json.key("results").objects(results, [&](const Result& one) {
      write_result(json, one, has_front);
      write_followers(json, problem, one);
    });
  });
}

void print_as_text(const Description& problem, const std::vector<Result>& results, Origin origin) {
  std::string text = fmt::format("{} ({})\n\n", printable(problem.name), sizes(problem));
  for (const Result& result : results) {
    if (result.front.empty()) continue;
    text += front_title(result) + "\n" + to_text(front_table(problem, result)) + "\n";
  }
  text += to_text(comparison_table(problem, results, origin));
  const std::vector<std::string> lines = notes(results);
  if (!lines.empty()) {
    text += "\n";
    for (const std::string& note : lines) text += wrap(printable(note), 0) + "\n";
  }
  print(text);
}

}  // namespace

Job load_job(const Arguments& arguments, Settings defaults) {
  Settings parameters;
  append_settings(parameters, "--set", arguments.parameters);
  Settings options = std::move(defaults);
  append_settings(options, "-o", arguments.options);
  if (!arguments.formulation.empty()) options.push_back({"formulation", arguments.formulation});

  const Stopwatch clock;
  Problem problem(arguments.path, parameters, options);
  const double seconds = clock.seconds();
  Description description = problem.describe();
  prepare_heap(description.upper.size + description.lower.size);
  return {std::move(problem), seconds, std::move(description)};
}

Progress show_progress(std::string activity, ProgressLine& line) {
  return [activity = std::move(activity), &line](std::string_view formulation,
                                                 const Iterate& iterate) {
    if (line.due()) {
      std::string text = fmt::format("{} {}: {:.1f} s", activity, formulation, iterate.seconds);
      if (iterate.iteration > 0) text += fmt::format(", iteration {}", iterate.iteration);
      if (!std::isnan(iterate.value)) text += ", value " + show_number(iterate.value);
      if (!std::isnan(iterate.stationarity)) {
        text += ", stationarity " + show_number(iterate.stationarity, 2);
      }
      line.show(text);
    }
    return !Interruption::was_requested();
  };
}

int print_results(const Job& job, const std::vector<Result>& results, Origin origin, bool json) {
  if (json) {
    print_as_json(job, results, origin);
  } else {
    print_as_text(job.description, results, origin);
  }
  for (const std::string& message : warnings(results)) print_message("bmoll: " + message);
  return std::ranges::all_of(results, &Result::succeeded) ? exit_success : exit_unsolved;
}

}  // namespace bmoll::cli
