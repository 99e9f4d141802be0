#pragma once

#include <functional>
#include <memory>

#include "core/risk/fold.hpp"

namespace bmoll {

/// Makes one function of the upper objectives F: the largest weights[k] * (F[k] - reference[k])
/// among those of positive weight. With one objective the weight is one and the reference zero.
struct Aim {
  Vector weights;
  Vector reference;

  static Aim only(Index objective, Index objectives) {
    return {Vector::Unit(objectives, objective), Vector::Zero(objectives)};
  }
  [[nodiscard]] double operator()(const Vector& values) const {
    return (weights.array() > 0)
        .select(weights.cwiseProduct(values - reference), -infinity)
        .maxCoeff();
  }
};

/// How one minimization ended.
struct Outcome {
  Status status = Status::completed;
  std::string message;
  /// x, and under opt all but the last entry of the weights' position (see WeightSearch).
  Vector z;
  /// The upper objectives there, as minimized and as the method saw them; empty if it never did.
  Vector values;
  double stationarity = not_a_number;
  /// If the method used the true fold, that fold, which knows the worst cases and the rule at z.
  std::shared_ptr<Fold> fold;

  [[nodiscard]] bool succeeded() const {
    return status == Status::converged || status == Status::completed;
  }
  [[nodiscard]] bool was_stopped() const {
    return status == Status::time_limit || status == Status::interrupted;
  }
};

/// Whether `a` is the better of two outcomes. A success beats a failure unless that is clearly
/// lower.
bool better(const Outcome& a, const Outcome& b, const Aim& aim);

/// One formulation of one problem, as a method sees it.
struct Run {
  const Problem& problem;
  const Options& options;
  Formulation formulation;
  Monitor& monitor;
  /// The true value at x in the user's sign, off the clock and for the history alone. NaN if it
  /// does not exist.
  std::function<double(const Vector& x)> true_value;
};

/// A method that moves x.
class Minimizer {
 public:
  /// The method that the options and the problem call for. `truth` is the calibrated phi of the
  /// problem without noise; a method that is meant to see noise does not get it.
  static std::unique_ptr<Minimizer> create(const Run& run, Phi& truth);
  virtual ~Minimizer() = default;

  /// `start` is a feasible x, or an earlier outcome's z. `key` seeds whatever is random. Failure
  /// and Stop do not escape: they become the outcome's status, with the best point so far.
  virtual Outcome minimize(const Aim& aim, const Vector& start, std::uint64_t key) = 0;
};

}  // namespace bmoll
