#pragma once

#include "cli/study/folder.hpp"
#include "cli/study/ranks.hpp"

namespace bmoll::cli {

struct Trials {
  std::vector<std::vector<Trial>> by_run;  ///< A trial that has not finished is empty.
  std::size_t total = 0, finished = 0, resumed = 0;
};

/// On rank 0: hands the trials that the folder lacks to threads and ranks as they come free, and
/// saves each as it finishes.
Trials run_trials(const Plan& plan, const StudyFolder& folder, Ranks& ranks);

/// On any other rank: runs the trials that it is handed. False if that was interrupted.
bool serve_trials(const Plan& plan, Ranks& ranks);

}  // namespace bmoll::cli
