#include "core/support/thread_pool.hpp"

#include <algorithm>
#include <chrono>
#include <exception>
#include <system_error>

#ifdef __linux__
#include <sched.h>
#endif

namespace bmoll {
namespace {

/// Waking a sleeping thread takes about as long as a small task, so wait awake for a moment first.
template <typename Ready>
bool spin_until(Ready ready) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
  while (!ready()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

std::size_t available_cores() {
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

ThreadPool::ThreadPool(std::size_t workers) {
  threads_.reserve(workers);
  for (std::size_t worker = 1; worker < workers; ++worker) {
    try {
      threads_.emplace_back([this, worker] { serve(worker); });
    } catch (const std::system_error&) {
      break;
    }
  }
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
    ++round_;
  }
  wake_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::run(std::size_t count, const Task& task) {
  {
    const std::lock_guard lock(mutex_);
    task_ = &task;
    supervisor_ = Supervision::current();
    open_ = true;
    count_ = count;
    next_ = 0;
    ++round_;
  }
  wake_.notify_all();
  drain(0);
  {
    const std::lock_guard lock(mutex_);
    open_ = false;
  }
  if (spin_until([&] { return busy_ == 0; })) return;
  // Only this thread can ask the user whether to go on. The workers then see the answer too.
  std::exception_ptr stop;
  for (std::unique_lock lock(mutex_);
       !idle_.wait_for(lock, std::chrono::milliseconds(50), [&] { return busy_ == 0; });) {
    try {
      checkpoint();
    } catch (...) {
      stop = std::current_exception();
    }
  }
  if (stop) std::rethrow_exception(stop);
}

void ThreadPool::drain(std::size_t worker) {
  for (std::size_t item = next_++; item < count_; item = next_++) (*task_)(item, worker);
}

void ThreadPool::serve(std::size_t worker) {
  for (std::size_t seen = 0;;) {
    spin_until([&] { return round_ != seen; });
    {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [&] { return round_ != seen; });
      seen = round_;
      if (closing_) return;
      if (!open_) continue;
      ++busy_;
    }
    const Supervision supervision(supervisor_);
    drain(worker);
    const std::lock_guard lock(mutex_);
    --busy_;
    idle_.notify_one();
  }
}

}  // namespace bmoll
