#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "core/support/checkpoint.hpp"

namespace bmoll {

/// The cores that this process may use.
std::size_t available_cores();

/// Starting a thread and its evaluator is only repaid by a few milliseconds of work. The arguments
/// are the seconds spent so far, and those expected of the next batch.
inline bool is_worth_sharing(double spent, double expected) {
  return expected > 1e-4 && spent + expected > 3e-3;
}

class ThreadPool {
 public:
  /// Must not throw. Worker 0 is the calling thread.
  using Task = std::function<void(std::size_t item, std::size_t worker)>;

  /// Starts fewer workers if the system refuses more.
  explicit ThreadPool(std::size_t workers);
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// Runs the task on items 0 .. count - 1 and waits for all of them. The workers share the
  /// caller's Supervisor.
  void run(std::size_t count, const Task& task);

 private:
  void serve(std::size_t worker);
  void drain(std::size_t worker);

  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable wake_, idle_;
  Supervisor* supervisor_ = nullptr;
  const Task* task_ = nullptr;
  bool open_ = false;  ///< A worker that wakes after the run has ended stays out.
  std::size_t count_ = 0;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> round_ = 0;
  std::atomic<std::size_t> busy_ = 0;
  bool closing_ = false;
};

}  // namespace bmoll
