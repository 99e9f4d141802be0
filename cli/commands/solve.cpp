#include <fmt/format.h>

#include <exception>

#include "cli/commands/job.hpp"
#include "cli/io/error.hpp"
#include "cli/report/solve_report.hpp"
#include "cli/results/formats.hpp"
#include "cli/results/solution.hpp"

namespace bmoll::cli {
namespace {

namespace fs = std::filesystem;

/// Where the SVG files go; empty for nowhere.
fs::path figure_folder(const Arguments& arguments) {
  if (!arguments.figures.empty()) return arguments.figures;
  if (arguments.report.empty() || is_stream(arguments.report)) return {};
  return fs::path(arguments.report).replace_extension().concat("-figures");
}

/// A wrong path should cost a moment, not a long solve.
void check_outputs(const Arguments& arguments, const std::vector<std::string>& inputs) {
  std::vector<fs::path> taken;
  const auto take = [&](const fs::path& path) {
    for (const fs::path& other : taken) {
      if (same_file(path, other) && !is_stream(path)) {
        throw Error(fmt::format("{} is named for two outputs", path.string()));
      }
    }
    taken.push_back(path);
  };
  for (const std::string& file : {arguments.solution, arguments.trace, arguments.report}) {
    if (file.empty()) continue;
    check_writable(file, inputs);
    take(file);
  }
  if (const fs::path folder = figure_folder(arguments); !folder.empty()) {
    check_writable_folder(folder);
    take(folder);
  }
}

std::vector<Result> solve_and_score(Problem& problem, bool verbose) {
  ProgressLine line;
  Log log;
  if (verbose) log = [&](std::string_view text) { line.print(text); };
  std::vector<Result> results = problem.solve(show_progress("solving", line), log);
  for (Result& result : results) {
    if (results.size() == 1 || Interruption::was_requested()) break;
    score_decision(problem, result, show_progress("scoring under", line));
  }
  return results;
}

void write_report(const Arguments& arguments, Job& job, const std::vector<Result>& results) {
  const fs::path folder = figure_folder(arguments);
  if (arguments.report.empty() && folder.empty()) return;
  const Page page = solve_report(job.problem, job.description, results);
  if (!arguments.report.empty()) write_file(arguments.report, to_html(page));
  if (!folder.empty()) write_figures(page, folder);
}

}  // namespace

int solve_command(const Arguments& arguments) {
  Job job =
      load_job(arguments, arguments.trace.empty() ? Settings{} : Settings{{"history", "full"}});
  check_outputs(arguments, job.description.files);

  Interruption::arm();
  const std::vector<Result> results = solve_and_score(job.problem, arguments.verbose);

  // One output that fails must not lose the others.
  int status = exit_success;
  const auto attempt = [&](const std::function<void()>& write) {
    try {
      write();
    } catch (const Error& error) {
      print_message(std::string("bmoll: ") + error.what());
      status = exit_bad_input;
    }
  };
  attempt([&] { status = print_results(job, results, Origin::solved, arguments.json); });
  attempt([&] {
    if (!arguments.solution.empty()) write_solution(arguments.solution, job.description, results);
  });
  attempt([&] {
    if (arguments.trace.empty()) return;
    write_file(arguments.trace, [&](Output& output) { write_trace(output, results); });
  });
  attempt([&] { write_report(arguments, job, results); });
  return status;
}

}  // namespace bmoll::cli
