#include <fmt/format.h>

#include <algorithm>

#include "cli/commands/commands.hpp"
#include "cli/io/error.hpp"
#include "cli/io/terminal.hpp"
#include "cli/io/text.hpp"
#include "cli/study/report.hpp"
#include "cli/study/sheets.hpp"

namespace bmoll::cli {
namespace {

int report_interruption(const Trials& trials, const StudyFolder& folder) {
  print_message(fmt::format(
      "bmoll: interrupted, with {} of {} kept in {}\nhint: run the same command to resume",
      trials.finished, counted(trials.total, "trial"), folder.path().string()));
  return exit_unsolved;
}

bool all_succeeded(const Group& group) {
  return std::ranges::all_of(group.trials, [](const Result* trial) { return trial->succeeded(); });
}

/// Rank 0 does all the talking, so that a mistake is reported once.
int assist(const Arguments& arguments, Ranks& ranks) {
  try {
    const Plan plan(arguments.path, arguments.jobs, true);
    Interruption::arm();
    return serve_trials(plan, ranks) ? exit_success : exit_unsolved;
  } catch (const std::exception& error) {
    ranks.send(0, Ranks::Kind::error, error.what());
    return exit_success;
  }
}

}  // namespace

int study_command(const Arguments& arguments) {
  Ranks ranks;
  if (!ranks.leads()) return assist(arguments, ranks);
  const Plan plan(arguments.path, arguments.jobs, !ranks.alone());
  const StudyFolder folder(arguments.out, plan);
  Interruption::arm();
  const Trials trials = run_trials(plan, folder, ranks);
  ranks.part();
  if (trials.finished < trials.total) return report_interruption(trials, folder);

  const Groups groups = group_trials(plan.study(), trials);
  const JsonMembers summary = [&](JsonWriter& json) { write_summary(json, plan, groups); };
  write_sheets(folder.path(), plan, groups);
  write_json_file(folder.path() / "summary.json", summary);
  const Page page = study_report(plan, groups);
  if (Interruption::was_requested()) return report_interruption(trials, folder);
  write_figures(page, folder.path() / "figures");
  const std::filesystem::path report = folder.path() / "report.html";
  write_file(report, to_html(page));

  if (arguments.json) {
    print_json(summary);
  } else {
    print(fmt::format("{}\n{}\n\n{}", printable(page.title), printable(page.subtitle),
                      to_text(summary_table(groups))));
  }
  for (const std::string& warning : page.warnings) print_message("bmoll: " + warning);
  if (trials.resumed > 0) {
    print_message(fmt::format("Kept {} from an earlier run.", counted(trials.resumed, "trial")));
  }
  print_message("Wrote " + report.string());
  return std::ranges::all_of(groups, all_succeeded) ? exit_success : exit_unsolved;
}

}  // namespace bmoll::cli
