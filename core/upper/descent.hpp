#pragma once

#include "core/monitor.hpp"
#include "core/risk/target.hpp"
#include "core/upper/minimizer.hpp"
#include "core/upper/step.hpp"

namespace bmoll {

struct DescentSettings {
  Monitor& monitor;
  std::int64_t last_iteration;  ///< The monitor's count at which to give up.
  double sign;                  ///< Turns a value into the user's; NaN keeps it out of the history.
  double gradient_accuracy;
  bool cheap;  ///< Evaluations cost so little that reviews may be frequent.
};

/// How much a descent does before it believes its model.
enum class Scrutiny {
  none,      ///< Never reviews the target.
  reviewed,  ///< The target agrees with the true function.
  verified,  ///< Also, the model agrees with the curvature that is there.
};

/// A feasible quasi-Newton method for the largest of a few smooth functions.
class Descent {
 public:
  /// `metric` is the first guess at the Hessian's diagonal, up to a factor.
  Descent(Target& target, Region& region, const DescentSettings& settings, Vector z, Vector metric);

  /// Descends until the stationarity measure is within `tolerance`. It may be called again, after
  /// the target was smoothed or move_to was called; what it has learned is kept.
  Outcome run(double tolerance, Scrutiny scrutiny);
  /// The same, verified, but for at most so many more steps.
  Outcome try_out(double tolerance, std::int64_t steps);
  void move_to(const Vector& z) { z_ = z; }
  void set_last_iteration(std::int64_t last) { settings_.last_iteration = last; }
  /// The last value of the target.
  [[nodiscard]] double value() const { return value_; }
  /// The size against which changes of the value are measured.
  [[nodiscard]] double scale() const;

 private:
  /// Numbers of variables up to which the Hessian is measured: always, and when there is cause.
  static constexpr Index always_measured = 24;
  static constexpr Index largest_measured = 400;

  Outcome descend();
  void begin();
  void evaluate();
  bool review(double tolerance);
  bool plan_step();
  bool search_line();
  [[nodiscard]] double trial_value(const Vector& point, const Pieces& there) const;
  bool try_evaluate(const Vector& point, Pieces& there);
  /// From here to there, with the pieces blended by the step's shares.
  [[nodiscard]] Vector gradient_change(const Pieces& there) const;
  void advance(Vector point, Pieces there, double length);
  void balance_metric();
  void restart_model();
  bool recover();
  [[nodiscard]] Outcome end(Status status, std::string message) const;
  [[nodiscard]] Outcome run_away(double gain) const;
  [[nodiscard]] Outcome give_up();

  // In stationarity.cpp.
  [[nodiscard]] double stationarity(bool at_noise_floor) const;
  [[nodiscard]] double magnitude() const;
  /// How much the remaining pull would gain if each variable moved by its own size.
  [[nodiscard]] double leverage() const;
  [[nodiscard]] double extent() const;
  [[nodiscard]] bool vanished() const;
  /// The extent, but never zero.
  [[nodiscard]] double visible_size() const { return extent() > 0 ? extent() : first_scale_; }
  /// What a step is small against.
  [[nodiscard]] Vector step_sizes() const;
  /// A long move for each variable.
  [[nodiscard]] Vector typical_sizes() const {
    return largest_z_ + model_.metric().cwiseSqrt().cwiseInverse();
  }

  // In verification.cpp.
  bool verify();
  bool measure_hessian();
  Vector measure_column(Index j, double size, double& step);
  [[nodiscard]] double straight_curvature(Index j, double slope, double reach, double size) const;
  bool escape_along(const Vector& direction);

  // In probes.cpp.
  Vector probe(Vector& step);
  Vector measure_diagonal();
  void adopt_diagonal(const Vector& diagonal);
  void equilibrate();
  bool probe_model();
  bool uncover_soft_variables(const Vector& diagonal);
  bool follow_valley();
  bool leave_plateau(const Vector& curvature);

  Target& target_;
  Region& region_;
  DescentSettings settings_;
  QuasiNewton model_;
  double tolerance_ = 0;
  Scrutiny scrutiny_ = Scrutiny::none;

  Vector z_;
  Pieces pieces_;
  double value_ = not_a_number;
  double accuracy_ = 1e-4;
  Step step_;
  double stationarity_ = not_a_number;

  double first_value_ = not_a_number;
  double first_scale_ = 0;
  double first_size_ = 0;
  Vector first_z_, first_metric_;
  Vector largest_z_, largest_gradient_;
  double value_when_verified_ = infinity;
  std::int64_t steps_ = 0;
  std::int64_t steps_when_measured_ = 0;
  int recoveries_ = 0;
  std::optional<Failure> obstacle_;  ///< What the last line search ran into.
};

/// A typical size of the entries of z, or of the room they have.
double typical_size(VectorIn z, VectorIn min, VectorIn max);

}  // namespace bmoll
