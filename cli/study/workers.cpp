#include "cli/study/workers.hpp"

#include <fmt/format.h>

#include "cli/io/error.hpp"
#include "cli/io/terminal.hpp"
#include "cli/study/folder.hpp"

namespace bmoll::cli {

void Workers::start(std::size_t number) {
  running_[number] = std::async(std::launch::async, [this, number] {
    std::packaged_task<std::string()> trial([&] { return solve(number); });
    trial();
    const std::lock_guard lock(mutex_);
    ended_.push_back(number);
    has_ended_.notify_one();
    return trial.get_future().get();
  });
}

std::optional<Workers::Finished> Workers::wait(std::chrono::milliseconds most) {
  std::unique_lock lock(mutex_);
  if (!has_ended_.wait_for(lock, most, [&] { return !ended_.empty(); })) return std::nullopt;
  const std::size_t number = ended_.front();
  ended_.pop_front();
  lock.unlock();
  return Finished{number, running_.extract(number).mapped().get()};
}

std::string Workers::solve(std::size_t number) const {
  const std::vector<StudyRun>& runs = plan_.study().runs;
  const std::size_t run = number % runs.size();
  const Progress goes_on = [this](std::string_view, const Iterate&) {
    return !closing_ && !Interruption::was_requested();
  };
  try {
    Problem problem = plan_.problem(run, number / runs.size());
    Trial results = problem.solve(goes_on);
    if (plan_.description(run).has_weights() || results.size() > 1) {
      for (Result& result : results) score_decision(problem, result, goes_on);
    }
    return goes_on({}, {}) ? trial_file_text(results) : "";
  } catch (const Error& error) {
    throw Error(fmt::format("{}\nin run '{}'", error.what(), run_label(runs[run])));
  }
}

}  // namespace bmoll::cli
