#include <fmt/format.h>

#include <algorithm>

#include "cli/commands/job.hpp"
#include "cli/io/error.hpp"
#include "cli/io/input.hpp"
#include "cli/io/output.hpp"
#include "cli/io/text.hpp"
#include "cli/results/solution.hpp"

namespace bmoll::cli {
namespace {

/// Splits at one kind of separator only, so that `1,5 2,5` is an error and not four numbers.
std::vector<std::string> split_list(std::string_view text) {
  if (text.starts_with("\uFEFF")) text.remove_prefix(3);
  text = trim(text);
  if ((text.starts_with('[') && text.ends_with(']')) ||
      (text.starts_with('(') && text.ends_with(')'))) {
    text = trim(text.substr(1, text.size() - 2));
  }
  std::string_view separators = " \t";
  for (const std::string_view kind : {",", ";", "\r\n"}) {
    if (text.find_first_of(kind) != std::string_view::npos) separators = kind;
  }
  std::vector<std::string> items;
  while (!text.empty()) {
    const std::string_view item = text.substr(0, text.find_first_of(separators));
    items.emplace_back(item);
    text = trim(text.substr(std::min(text.size(), item.size() + 1)));
  }
  return items;
}

std::string wrong_count(const Level& upper, std::size_t count, std::string_view text) {
  std::string names;
  for (const Block& block : upper.blocks) {
    names += (names.empty() ? "" : ", ") + block.declaration();
  }
  std::string message = fmt::format("--x has {}, but the decision has {}: {}",
                                    counted(count, "value"), upper.size, shorten(names, 120));
  if (count > upper.size && text.find(',') != std::string_view::npos &&
      text.find('.') == std::string_view::npos) {
    message += "\nhint: a comma separates values; for a decimal comma write a point, as in 1.5";
  }
  return message;
}

Vector read_decision(Job& job, const std::string& argument) {
  const std::string text = argument.starts_with('@') ? read_file(argument.substr(1)) : argument;
  Vector x;
  for (const std::string& item : split_list(text)) {
    try {
      const double value = job.problem.parse_number(item);
      if (!std::isfinite(value)) throw Error("it must be finite");
      x.push_back(value);
    } catch (const Error& error) {
      throw Error(fmt::format("value {} of --x: {}", x.size() + 1, error.what()));
    }
  }
  if (x.size() != job.description.upper.size) {
    throw Error(wrong_count(job.description.upper, x.size(), text));
  }
  return x;
}

/// Returns whether it warned.
bool warn_if_outside_x(Problem& problem, const Vector& x) {
  try {
    const auto close = [](double a, double b) {
      return std::abs(a - b) <= 1e-6 * std::max(1.0, std::abs(a));
    };
    if (std::ranges::equal(x, problem.project(x), close)) return false;
    print_message("bmoll: warning: this decision breaks the upper level's bounds or constraints");
  } catch (const Error& error) {
    print_message(std::string("bmoll: warning: ") + error.what());
  }
  return true;
}

void warn_if_violated(const std::vector<Result>& results) {
  std::string under;
  for (const Result& result : results) {
    if (!result.violated.empty()) under += (under.empty() ? "" : ", ") + result.formulation;
  }
  if (under.empty()) return;
  print_message("bmoll: warning: this decision breaks an upper constraint under " + under);
}

}  // namespace

int eval_command(const Arguments& arguments) {
  Job job = load_job(arguments);
  const Vector x = read_decision(job, arguments.x);
  if (!arguments.solution.empty()) check_writable(arguments.solution, job.description.files);
  Interruption::arm();
  const bool warned = warn_if_outside_x(job.problem, x);
  const std::vector<Result> results = [&] {
    ProgressLine line;
    return job.problem.evaluate(x, show_progress("evaluating", line));
  }();
  if (!warned) warn_if_violated(results);
  const int status = print_results(job, results, Origin::evaluated, arguments.json);
  if (!arguments.solution.empty()) write_solution(arguments.solution, job.description, results);
  return status;
}

}  // namespace bmoll::cli
