#pragma once

#include "cli/io/terminal.hpp"
#include "cli/study/folder.hpp"

namespace bmoll::cli {

struct Trials {
  std::vector<std::vector<Trial>> by_run;  ///< A trial that has not finished is empty.
  std::size_t total = 0, finished = 0, resumed = 0;
};

/// Runs the trials that the folder lacks, several at once, and saves each as it finishes.
Trials run_trials(const Plan& plan, const StudyFolder& folder, const Interruption& interruption);

}  // namespace bmoll::cli
