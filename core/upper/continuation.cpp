#include "core/upper/continuation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmoll {
namespace {

constexpr double shrink = 0.1;
constexpr int most_stages = 7;

/// A minimizer on a kink approaches it like a power of the width. Extrapolating gives the next
/// stage a start inside its narrower bend, and a far better guess at the limit.
class Continuation {
 public:
  Continuation(Descent& descent, Target& target, Region& region, double tolerance)
      : descent_(descent), target_(target), region_(region), tolerance_(tolerance) {}

  Outcome run() {
    try {
      for (int stage = 0; stage < most_stages; ++stage, width_ *= shrink) {
        const double goal = std::max(tolerance_, 0.03 * width_);
        if (!descend(goal)) return outcome_;
        if (!first_value_ && outcome_.succeeded()) first_value_ = descent_.value();
        measure_drift();
        if (stage > 0 && has_settled(goal) && finish(goal)) return outcome_;
        move_ahead();
      }
    } catch (const Stop& stop) {
      outcome_.status = stop.status;
      outcome_.message = stop.what();
      return outcome_;
    }
    if (outcome_.succeeded()) {
      outcome_.status = Status::stalled;
      outcome_.message = "the value kept changing as the kinks were sharpened";
    }
    if (best_value_ < infinity) {
      take_best();
    } else if (failure_ && failure_->status != Status::infeasible) {
      outcome_.status = failure_->status;
      outcome_.message = failure_->message;
    }
    return outcome_;
  }

 private:
  /// False if the run must end. A stage may stall; only the last has to show stationarity.
  bool descend(double goal) {
    target_.smooth(width_);
    outcome_ = descent_.run(goal, goal == tolerance_ ? Scrutiny::verified : Scrutiny::reviewed);
    return outcome_.status == Status::converged || outcome_.status == Status::stalled;
  }

  void measure_drift() {
    const double before = drift_.norm();
    drift_ = Vector::Zero(outcome_.z.size());
    if (reached_.size() > 0) drift_ = outcome_.z - reached_;
    reached_ = outcome_.z;
    rate_ = before > 0 ? std::clamp(drift_.norm() / before, 0.01, 0.5) : shrink;
  }

  /// Scores a point exactly, and keeps it if it is the best so far.
  double offer(const Vector& z, double tolerance) {
    try {
      Vector reviewed = z;
      Pieces pieces;
      target_.smooth(0);
      target_.review(reviewed, tolerance);
      target_.evaluate(reviewed, pieces);
      const double value = pieces.values.maxCoeff();
      if (value < best_value_) {
        best_value_ = value;
        best_ = z;
        best_values_ = pieces.totals;
      }
      return value;
    } catch (const Failure& failure) {
      failure_ = failure;
      return infinity;
    }
  }

  /// Where the value is zero, the effect of the first rounding tells the objective's scale.
  [[nodiscard]] double size_of(double value) const {
    return std::abs(value) + descent_.scale() +
           0.03 * std::abs(first_value_.value_or(value) - value);
  }

  bool has_settled(double goal) {
    // The last stage's best is scored again, since its rule may have been coarser.
    const Vector earlier = best_.size() > 0 ? best_ : Vector(reached_ - drift_);
    const Vector limit = region_.project(reached_ + 0.99 * rate_ / (1 - rate_) * drift_);
    best_value_ = infinity;
    const double accuracy = std::max(tolerance_, 0.03 * goal);
    const double before = offer(earlier, accuracy);
    const double here = offer(reached_, accuracy);
    const double there = offer(limit, accuracy);
    const double now = std::min(here, there);
    const double size = size_of(now);
    // An early end is for a minimizer that is off every kink, where extrapolation changes nothing.
    const bool off_kinks = there == infinity || std::abs(here - there) <= 0.1 * tolerance_ * size;
    if (goal > tolerance_ && !off_kinks) return false;
    // While the rounding is wide, two stages may agree by chance. On a kink, what is left to gain
    // is of the order of the rounding's own effect, and extrapolation wins most of it.
    const double effect = std::abs(here - descent_.value());
    const bool narrow = effect <= (off_kinks ? 1e3 : 10) * tolerance_ * size;
    return now < infinity && narrow && std::abs(now - before) <= 0.5 * tolerance_ * size;
  }

  bool finish(double goal) {
    if (goal > tolerance_) {
      if (!descend(tolerance_)) return true;
      const Vector earlier = best_;
      const double settled = best_value_;
      best_value_ = infinity;
      offer(outcome_.z, tolerance_);
      const double value = std::min(best_value_, offer(earlier, tolerance_));
      if (value < settled - 30 * tolerance_ * size_of(value)) return false;
    }
    if (!outcome_.succeeded() || best_value_ == infinity || gains_off_the_leash()) return false;
    take_best();
    outcome_.message = fmt::format(
        "stationarity {:.1e} with kinks rounded over a relative width of {:.0e}; the exact value "
        "has stopped changing with that width",
        outcome_.stationarity, width_);
    return true;
  }

  /// The leash fades with the width, but may still outpull a variable that has far to go. If so,
  /// the descent goes on without it.
  bool gains_off_the_leash() {
    if (unleashed_ || !target_.set_leashed(false)) return false;
    const double enough = 3 * tolerance_ * size_of(best_value_);
    const double rounded = descent_.value();
    target_.smooth(width_);
    const Outcome trial = descent_.try_out(30 * tolerance_, 25);
    if (trial.was_stopped()) throw Stop(trial.status);
    if (descent_.value() < rounded - enough) {
      const Vector settled = best_;
      const double before = std::exchange(best_value_, infinity);
      unleashed_ = offer(trial.z, tolerance_) < before - enough;
      if (unleashed_) return true;
      best_value_ = infinity;
      offer(settled, tolerance_);
    }
    target_.set_leashed(true);
    return false;
  }

  void take_best() {
    outcome_.z = best_;
    outcome_.values = best_values_;
  }

  void move_ahead() {
    target_.smooth(width_ * shrink);
    const Vector ahead = region_.project(reached_ + rate_ * drift_);
    if (ahead == reached_) return;
    Pieces here;
    Pieces there;
    try {
      target_.evaluate(reached_, here);
      target_.evaluate(ahead, there);
    } catch (const Failure&) {
      return;
    }
    if (there.values.maxCoeff() < here.values.maxCoeff()) descent_.move_to(ahead);
  }

  Descent& descent_;
  Target& target_;
  Region& region_;
  double tolerance_;
  double width_ = first_width;
  bool unleashed_ = false;
  Outcome outcome_;
  std::optional<double> first_value_;
  std::optional<Failure> failure_;  ///< Of the last exact evaluation that had one.
  Vector reached_, drift_;
  double rate_ = shrink;  ///< By how much the drift shrinks from stage to stage.
  Vector best_, best_values_;
  double best_value_ = infinity;
};

}  // namespace

Outcome minimize_through_kinks(Descent& descent, Target& target, Region& region, double tolerance) {
  if (!target.kinked()) return descent.run(tolerance, Scrutiny::verified);
  return Continuation(descent, target, region, tolerance).run();
}

}  // namespace bmoll
