#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <future>
#include <map>
#include <mutex>
#include <optional>

#include "cli/study/plan.hpp"

namespace bmoll::cli {

/// This process's threads for trials. A trial's number counts the runs fastest, so that a busy
/// spell on the machine does not skew one run's times.
class Workers {
 public:
  struct Finished {
    std::size_t number;
    std::string file;  ///< Empty if the trial was cut short.
  };

  explicit Workers(const Plan& plan) : plan_(plan) {}
  /// Cuts short the trials that are still running.
  ~Workers() { closing_ = true; }
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  [[nodiscard]] bool have_room() const { return running_.size() < plan_.jobs(); }
  void start(std::size_t number);
  /// A trial that ends within that time. Throws what the trial threw.
  std::optional<Finished> wait(std::chrono::milliseconds most);

 private:
  [[nodiscard]] std::string solve(std::size_t number) const;

  const Plan& plan_;
  std::atomic<bool> closing_ = false;
  std::mutex mutex_;
  std::condition_variable has_ended_;
  std::deque<std::size_t> ended_;
  std::map<std::size_t, std::future<std::string>> running_;  ///< Last, since it joins the threads.
};

}  // namespace bmoll::cli
