#pragma once

#include <deque>

#include "core/convex/face_search.hpp"
#include "core/lower/lower_program.hpp"
#include "core/lower/upper_functions.hpp"

namespace bmoll {

/// Which of several Pareto-optimal answers to the same weights counts.
enum class TieRule { least_norm, best, worst };

/// Chooses among the minimizers of one weighted sum, and carries an adjoint back through the
/// choice.
///
/// It is a lexicographic minimization, each stage on the optimal face of the last: the weighted
/// sum, then the objectives that have no weight, then the rule. A stage is skipped if nothing that
/// follows can tell its points apart.
class TieBreaker {
 public:
  /// `weights` are the program's, and the response minimizes their sum. `scales` are the sizes of
  /// the objectives. `kkt` is the program's, which the caller keeps for the analysis of its
  /// pattern.
  TieBreaker(LowerProgram& program, KktStep& kkt, Evaluator& evaluator, UpperFunctions& upper,
             const Structure& structure, const Response& response, const Vector& weights,
             const Vector& scales);

  /// Runs the stages that all upper objectives share.
  Verdict find_pareto_face();
  /// Runs the last stage. Unless that is `least_norm`, it depends on the upper function.
  Verdict choose(TieRule rule, Index function);
  /// Whether that stage has anything to choose.
  [[nodiscard]] bool open() const { return open_; }

  /// The program and the evaluator are left there by each call.
  [[nodiscard]] const Vector& y() const { return y_; }
  [[nodiscard]] Tie tie() const { return tie_; }
  /// As Face::degenerate, at any stage.
  [[nodiscard]] bool degenerate() const { return degenerate_; }

  /// Turns `adjoint`, a function's gradient in y, into the adjoint vector of the weighted sum, and
  /// likewise `dual`, its gradient in the multipliers. Subtracts the later stages' share of the
  /// gradient from `by_x`.
  bool solve_adjoint(Vector& adjoint, Vector& dual, Vector& by_x, Index function);

 private:
  struct Stage {
    Stage(KktStep& kkt, const Vector& y, Vector multipliers_in, Vector weights_in)
        : flat(kkt, y, multipliers_in),
          multipliers(std::move(multipliers_in)),
          weights(std::move(weights_in)) {}

    FlatDirections flat;
    Vector multipliers;
    Vector weights;              ///< Of the lower objectives in its own.
    std::unique_ptr<Face> face;  ///< Its solutions, if a later stage needs them.
  };
  using Gradient = std::function<bool(Vector&)>;

  bool prepare(Stage& stage);
  /// Makes the last stage's face if a function varies on it, going by the gradients at a few
  /// points.
  bool narrows(const Gradient& gradient);
  /// How far the tied responses may lie from y.
  [[nodiscard]] Vector spans() const;
  Verdict add_stage(const Vector& weights);
  Verdict check_and_return();
  Vector face_multipliers(const Vector& gradient);
  bool pull_back(std::size_t stage, const Vector& adjoint, const Vector& dual, Vector& by_x);

  LowerProgram& program_;
  Evaluator& evaluator_;
  UpperFunctions& upper_;
  const Structure& structure_;
  const Response& response_;
  const Vector& scales_;
  std::deque<KktStep> later_steps_;
  std::deque<Stage> stages_;
  std::size_t prepared_ = 0;  ///< The stage whose factorization stands; past the end if none does.
  Vector y_, pareto_y_;
  Tie tie_ = Tie::none;
  bool degenerate_ = false;
  bool open_ = false;  ///< The upper objectives vary on the last stage's face.
  std::unique_ptr<QuasiNewton> identity_;
  /// If the leader's objective chose y: the face's multipliers, as those of minimizing it.
  Vector leader_multipliers_;
  Index chooser_ = 0;  ///< The function that did.
  double chooser_sign_ = 1;
};

}  // namespace bmoll
