#pragma once

#include "cli/client/problem.hpp"
#include "cli/commands/commands.hpp"
#include "cli/io/terminal.hpp"
#include "cli/results/tables.hpp"

namespace bmoll::cli {

/// The problem that a command line names, with its parameters and options set.
struct Job {
  Problem problem;
  double load_seconds;
  Description description;
};

/// The command line's own options win over `defaults`.
Job load_job(const Arguments& arguments, Settings defaults = {});

/// Shows `activity` on the line, and stops the run once it is interrupted.
Progress show_progress(std::string activity, ProgressLine& line);

/// Prints the results as a table or JSON, says on standard error why any of them failed, and
/// returns the exit status.
int print_results(const Job& job, const std::vector<Result>& results, Origin origin, bool json);

}  // namespace bmoll::cli
