#include "core/monitor.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

namespace bmoll {
namespace {

/// In seconds: past the end of a run, and between two words to the user within an iteration.
constexpr double grace_period = 0.75;
constexpr double longest_silence = 0.1;

}  // namespace

const char* Stop::what() const noexcept {
  return status == Status::time_limit ? "the time limit was reached" : "the run was interrupted";
}

Monitor::Monitor(const Options& options, Formulation formulation, Progress progress, Log log)
    : end_(options.time_limit),
      keeps_history_(options.history != HistoryDetail::none),
      formulation_(formulation),
      progress_(std::move(progress)),
      log_(std::move(log)) {}

double Monitor::elapsed() const {
  return std::chrono::duration<double>(Clock::now() - began_).count();
}

void Monitor::check() {
  if (!progress_ && end_ == infinity) return;
  const double now = elapsed();
  if (progress_ && std::this_thread::get_id() == owner_ && now - told_ > longest_silence) tell();
  if (now >= end_ + (finishing_ ? grace_period : 0))
    throw Stop(interrupted_ ? Status::interrupted : Status::time_limit);
}

// The coarse clock ticks every few milliseconds, and is several times cheaper to read.
void Monitor::poll() {
  timespec coarse{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &coarse);
  std::atomic<long>& seen = ticks_[std::this_thread::get_id() == owner_ ? 0 : 1];
  if (seen.load(std::memory_order_relaxed) == coarse.tv_nsec) return;
  check();
  seen.store(coarse.tv_nsec, std::memory_order_relaxed);
}

void Monitor::record(const Iterate& iterate, const Vector& z) {
  static_cast<Iterate&>(latest_) = iterate;
  if (progress_) latest_.z = z;
  if (keeps_history_ && !std::isnan(iterate.value)) history_.push_back(iterate);
}

void Monitor::start(double value, const Vector& z) {
  if (latest_.iteration == 0 && history_.empty()) record({0, seconds(), value, not_a_number}, z);
}

void Monitor::iterate(double value, double stationarity, const Vector& z) {
  record({latest_.iteration + 1, seconds(), value, stationarity}, z);
  if (progress_) tell();
  check();
}

void Monitor::finish(double value, double stationarity) {
  if (!keeps_history_) return;
  double when = seconds();
  if (!history_.empty() && history_.back().iteration == latest_.iteration) {
    when = history_.back().seconds;
    history_.pop_back();
  }
  history_.push_back({latest_.iteration, when, value, stationarity});
}

void Monitor::tell() {
  if (interrupted_) return;
  if (pauses_ == 0) latest_.seconds = seconds();
  // What the callback does with the library is no part of this run.
  const Supervision none(nullptr);
  const bool goes_on = progress_(formulation_, latest_);
  told_ = elapsed();  // A slow callback must leave the run some time.
  if (goes_on) return;
  interrupted_ = true;
  end_ = std::min<double>(end_, told_);
}

}  // namespace bmoll
