#include "cli/study/plan.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>

#include "cli/client/records.hpp"
#include "cli/io/error.hpp"

namespace bmoll::cli {
namespace {

unsigned available_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

Plan::Plan(const std::string& path, unsigned jobs, bool among_ranks)
    : study_(read_study(path)),
      jobs_(std::min<std::size_t>(jobs > 0      ? jobs
                                  : among_ranks ? 1
                                                : available_cores(),
                                  study_.runs.size() * study_.trials)),
      among_ranks_(among_ranks) {
  for (const StudyRun& run : study_.runs) {
    try {
      runs_.push_back(load(run));
    } catch (const Error& error) {
      throw Error(fmt::format("{}\nin run '{}' of {}", error.what(), run_label(run), path));
    }
  }
}

std::vector<std::string> Plan::problem_files() const {
  std::vector<std::string> files;
  for (const Loaded& run : runs_) {
    for (const std::string& file : run.description.files) {
      if (std::ranges::find(files, file) == files.end()) files.push_back(file);
    }
  }
  return files;
}

bool Plan::shares_parameters() const {
  return std::ranges::all_of(runs_, [&](const Loaded& run) {
    return run.description.parameters == runs_[0].description.parameters;
  });
}

std::int64_t Plan::seed(std::size_t trial) const {
  return study_.seed + static_cast<std::int64_t>(trial);
}

Problem Plan::problem(std::size_t run, std::size_t trial) const {
  Settings settings = options(study_.runs[run]);
  settings.push_back({"seed", std::to_string(seed(trial))});
  if (description(run).thread_safe) return runs_[run].problem.with(settings);
  return {study_.problem, study_.runs[run].parameters, settings};
}

Settings Plan::options(const StudyRun& run) const {
  Settings settings{{"history", "full"}};
  if (study_.random_starts) settings.push_back({"random_start", "true"});
  if (jobs_ > 1 || among_ranks_) settings.push_back({"threads", "1"});
  settings.insert(settings.end(), run.options.begin(), run.options.end());
  return settings;
}

Plan::Loaded Plan::load(const StudyRun& run) {
  // Runs with equal parameters share one compiled problem, which holds none of their options.
  const auto twin = std::ranges::find(study_.runs, run.parameters, &StudyRun::parameters);
  Problem problem = &*twin == &run ? Problem(study_.problem, run.parameters)
                                   : runs_[twin - study_.runs.begin()].problem.with({});
  Description description = problem.with(options(run)).describe();
  return {std::move(problem), std::move(description)};
}

std::string settings_label(const Settings& settings) {
  std::string label;
  for (const auto& [name, value] : settings) {
    label += fmt::format("{}{}={}", label.empty() ? "" : ", ", name, value);
  }
  return label;
}

std::string run_label(const StudyRun& run) {
  return run.swept.empty() ? run.name : run.name + ", " + settings_label(run.swept);
}

}  // namespace bmoll::cli
