#pragma once

#include "core/convex/solver.hpp"
#include "core/lower/inexact_kkt.hpp"
#include "core/lower/ties.hpp"

namespace bmoll {

/// How responses are to be computed.
struct Precision {
  double tolerance = 1e-9;  ///< On the last Newton step, relative to y.
  /// The size of each lower objective. Weights are scaled so that their sum has size one, which
  /// lets one barrier parameter serve them all.
  Vector objective_scales;
  Barrier barrier;
  /// A barrier centres a tie among its dominated points too, unless no weight is much below this.
  double least_weight = 0;
  TieRule tie_rule = TieRule::least_norm;
};

/// The one implementation of phi(x, w) = f_u(x, y(x, w)) and its gradients, for one thread.
class Follower {
 public:
  Follower(const Problem& problem, LinearSolver solver);

  void set_x(const Vector& x);
  /// Solves for the response from its warm start, then differentiates. Throws Failure.
  void respond(Response& response, Need need, const Precision& precision);
  /// The two halves of respond, for a strictly convex follower and a caller that has something to
  /// do between them.
  void find(Response& response, const Precision& precision);
  void differentiate(Response& response, Need need, const Precision& precision);
  /// The same formulas at the response's y and multipliers as they stand, with one Hessian that
  /// need not be positive definite. The weights sum to one. Throws Failure.
  void differentiate_inexact(Response& response);

  [[nodiscard]] const Vector& x() const { return x_; }
  [[nodiscard]] Evaluator& evaluator() { return *evaluator_; }
  [[nodiscard]] UpperFunctions& upper() { return upper_; }
  [[nodiscard]] LowerProgram& program() { return program_; }
  [[nodiscard]] const ConvexSolver& solver() const { return solver_; }

 private:
  Verdict solve(Response& response, const Precision& precision);
  /// Hands the multipliers to the upper objectives, after choosing among those that tie.
  Tie take_duals(Response& response, const Precision& precision);
  void break_tie(Response& response, Need need, const Precision& precision);
  /// Makes room for the results, and takes the coupling constraints at the evaluator's point.
  void begin_results(Response& response, Need need, const Vector& last_step);
  template <typename SolveKkt>
  void apply_adjoint(Response& response, Index column, Need need, const Precision& precision,
                     const Vector& last_step, SolveKkt solve_kkt);
  [[noreturn]] void fail(Verdict verdict, const Response& response);
  [[noreturn]] void fail_on_unbounded_tie(const Response& response, TieRule rule, Index function);

  const Structure& structure_;
  std::unique_ptr<Evaluator> evaluator_;
  UpperFunctions upper_;
  LowerProgram program_;
  ConvexSolver solver_;
  std::unique_ptr<KktStep> tie_step_;
  std::unique_ptr<InexactKkt> inexact_;
  Vector x_;
  Vector weights_;        ///< As scaled for the last solve.
  Vector weight_slopes_;  ///< Of those, in the ones that were not yet raised to `least_weight`.
  Vector by_x_, adjoint_, dual_, product_;
};

/// `x = (1, 2, ...)`, or `price = 3`: a level's variables for a message, and any weights.
std::string describe(const Level& level, const Vector& values, const Vector& weights = {});

}  // namespace bmoll
