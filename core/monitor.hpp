#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <string>
#include <thread>
#include <utility>

#include "core/result.hpp"
#include "core/support/checkpoint.hpp"

namespace bmoll {

/// Where a run stands.
struct CurrentIterate : Iterate {
  Vector z;  ///< Starts with x. Empty before a solve's first point, and in other runs.
};

/// Called on the caller's thread after each iteration, and every so often within a long one.
/// Returning false ends the run as `interrupted`.
using Progress = std::function<bool(Formulation, const CurrentIterate&)>;
/// Receives the iteration log a line at a time, without its line break, on the caller's thread.
using Log = std::function<void(const std::string& line)>;

/// Thrown where phi does not exist at the point asked for. A line search backs off from it.
struct Failure : std::exception {
  enum class Cause {
    other,
    empty_set,  ///< The follower has no feasible response.
    tie,        ///< Its tied responses have no best or worst, which may be an accident of this x.
  };

  Failure(Status status_in, std::string message_in, Cause cause_in = Cause::other)
      : status(status_in), message(std::move(message_in)), cause(cause_in) {}
  [[nodiscard]] const char* what() const noexcept override { return message.c_str(); }

  Status status;
  std::string message;
  Cause cause;
};

/// Thrown when the run must end now: its time is up, or the user said so.
struct Stop : std::exception {
  explicit Stop(Status status_in) : status(status_in) {}
  [[nodiscard]] const char* what() const noexcept override;

  Status status;
};

/// A run's clock, history and line to the user.
class Monitor final : public Supervisor {
 public:
  Monitor(const Options& options, Formulation formulation, Progress progress, Log log = {});

  /// Throws Stop if the run must end. Other threads may call this and `poll`, and nothing else.
  void check();
  void poll() override;
  /// Records the start (if nothing is recorded yet) without counting an iteration.
  void start(double value, const Vector& z);
  /// Counts and records an iteration, and tells the user. `value` is in the user's sign; NaN
  /// leaves it out of the history. May throw Stop.
  void iterate(double value, double stationarity, const Vector& z);
  /// Makes the history end on the reported value.
  void finish(double value, double stationarity);
  [[nodiscard]] bool logs() const { return static_cast<bool>(log_); }
  void log(const std::string& line) const {
    if (log_) log_(line);
  }
  /// While true, a run that must end has a moment longer, in which to score its best point.
  void set_finishing(bool finishing) { finishing_ = finishing; }
  [[nodiscard]] bool interrupted() const { return interrupted_; }

  /// Runs `work` that only serves the history, and so is left out of `seconds`. The time limit
  /// counts it all the same.
  template <typename Work>
  auto off_the_clock(Work work) {
    ++pauses_;
    const Pause pause{*this, elapsed()};
    return work();
  }

  [[nodiscard]] double seconds() const { return elapsed() - paused_; }
  [[nodiscard]] std::int64_t iterations() const { return latest_.iteration; }
  [[nodiscard]] std::vector<Iterate>& history() { return history_; }

 private:
  using Clock = std::chrono::steady_clock;
  struct Pause {
    Monitor& monitor;
    double since;
    ~Pause() {
      monitor.paused_ += monitor.elapsed() - since;
      --monitor.pauses_;
    }
  };
  [[nodiscard]] double elapsed() const;
  void record(const Iterate& iterate, const Vector& z);
  void tell();

  const Clock::time_point began_ = Clock::now();
  const std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<double> end_;  ///< The time limit, or when the user asked to stop.
  std::atomic<bool> interrupted_ = false;
  std::atomic<bool> finishing_ = false;
  std::array<std::atomic<long>, 2> ticks_{};  ///< Of the last poll: the owner's, and the others'.
  bool keeps_history_;
  Formulation formulation_;
  Progress progress_;
  Log log_;
  double told_ = 0;
  double paused_ = 0;
  int pauses_ = 0;
  CurrentIterate latest_;
  std::vector<Iterate> history_;
};

}  // namespace bmoll
