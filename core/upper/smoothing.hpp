#pragma once

#include "core/upper/upper_problem.hpp"

namespace bmoll {

/// A point, and the problem's pieces there without smoothing.
struct ExactPoint {
  Vector z;
  Pieces pieces;
  double error = 0;  ///< Of the rule that gave them.
};

/// Minimizes a problem to the tolerance. If it has kinks, that is done by minimizing ever less
/// smoothed versions, until the smoothing no longer shows in the value (Facchinei, Jiang and Qi,
/// 1999).
class Smoothing {
 public:
  /// `size` is about how much the objective varies.
  Smoothing(Sqp& sqp, UpperProblem& problem, Region& region, double tolerance, double size)
      : sqp_(sqp), problem_(problem), region_(region), tolerance_(tolerance), size_(size) {}

  SqpResult run(double first_width);

  /// The feasible points that beat the last, over the weights that it ended with.
  std::vector<ExactPoint> better_points();

  /// The ends of the stages and the answer's neighbours, where the exact problem exists. The last
  /// is the answer.
  std::vector<ExactPoint> points;
  /// Whether the last stage met the coupling constraints only between the two sides of a jump.
  bool feasible_within_a_jump = false;

 private:
  /// Nothing if the smoothing does not fade.
  std::optional<SqpResult> run_stages(double width);
  SqpResult run_stage(double tolerance, Scrutiny scrutiny);
  std::optional<SqpResult> run_last_stage(double width);
  SqpResult run_unsmoothed(const Vector& start);
  /// Scores the end of a stage exactly, and returns how much the smoothing showed.
  double measure_effect();
  std::optional<ExactPoint> exact_at(Vector z, bool reviewed);
  [[nodiscard]] bool has_settled(double effect) const;
  bool jumps_beyond();
  bool finish(bool jumps);
  void visit_neighbours();
  std::optional<Vector> extrapolate(double factor);
  void move_ahead();
  [[nodiscard]] double merit(const Pieces& pieces) const;
  [[nodiscard]] double resolution() const;
  /// Whether the only piece is a quadrature of a continuous phi.
  [[nodiscard]] bool is_integral() const;
  [[nodiscard]] double tolerated_effect() const;
  /// Whether x is as near the limit of the stages as such a rule can place it.
  [[nodiscard]] bool is_at_limit() const;

  Sqp& sqp_;
  UpperProblem& problem_;
  Region& region_;
  double tolerance_, size_;
  Vector previous_, reached_;    ///< The ends of the last two stages.
  bool reviews_ = false;         ///< The end of each stage is searched over the weights.
  int idle_stages_ = 0;          ///< In a row, the effect did not fall.
  double gain_left_ = infinity;  ///< What narrower smoothing would gain, to first order.
  double allowance_ = 0;         ///< An effect that counts as within the tolerance.
  Vector drift_;
  double rate_ = 0;  ///< By how much the drift shrinks from stage to stage.
};

}  // namespace bmoll
