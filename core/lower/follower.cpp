#include "core/lower/follower.hpp"

#include <fmt/format.h>

#include "core/lower/dual_ties.hpp"
#include "core/monitor.hpp"

namespace bmoll {
namespace {

/// A smaller share of the weighted sum is lost in the multipliers' rounding, and only breaks ties.
constexpr double lost_weight = 1e-13;

std::string list(VectorIn values) {
  constexpr Index shown = 5;
  std::string text;
  for (Index j = 0; j < std::min(values.size(), shown); ++j) {
    text += fmt::format("{}{:.6g}", j > 0 ? ", " : "(", values[j]);
  }
  return text + (values.size() > shown ? ", ...)" : ")");
}

}  // namespace

std::string describe(const Level& level, const Vector& values, const Vector& weights) {
  constexpr std::size_t shown = 4;
  std::string text;
  Index first = 0;
  for (std::size_t b = 0; b < std::min(level.blocks.size(), shown); ++b) {
    const VariableBlock& block = level.blocks[b];
    text += (b > 0 ? ", " : "") + block.name + " = ";
    text += block.size == 1 ? fmt::format("{:.6g}", values[first])
                            : list(values.segment(first, block.size));
    first += block.size;
  }
  if (level.blocks.size() > shown) text += ", ...";
  return weights.size() > 1 ? text + " and weights " + list(weights) : text;
}

Follower::Follower(const Problem& problem, LinearSolver solver)
    : structure_(problem.structure()),
      evaluator_(problem.evaluator()),
      upper_(structure_, *evaluator_),
      program_(structure_, *evaluator_, solver),
      solver_(program_),
      by_x_(structure_.upper.size()),
      adjoint_(structure_.lower.size()),
      product_(structure_.upper.size()) {}

void Follower::set_x(const Vector& x) {
  x_ = x;
  evaluator_->set_x(x);
}

void Follower::respond(Response& response, Need need, const Precision& precision) {
  find(response, precision);
  response.tie = Tie::none;
  response.degenerate = false;
  if (need == Need::minimizer) {
    response.need = need;
    response.accuracy = precision.tolerance;
    return;
  }
  const bool exact = precision.barrier.mu == 0;
  const auto complete = [&] {
    const Tie of_duals = structure_.uses_duals ? take_duals(response, precision) : Tie::none;
    if (exact && solver_.may_tie()) {
      break_tie(response, need, precision);
    } else {
      differentiate(response, need, precision);
    }
    return of_duals;
  };
  Tie of_duals = complete();
  if (of_duals < Tie::seen) return;
  // The best response for the chosen multipliers may call for others in turn.
  if (precision.tie_rule != TieRule::least_norm &&
      (response.tie >= Tie::seen || upper_.objectives > 1)) {
    complete();
    of_duals = Tie::searched;
  }
  response.tie = std::max(response.tie, of_duals);
  response.degenerate = response.degenerate || precision.tie_rule == TieRule::least_norm;
}

Tie Follower::take_duals(Response& response, const Precision& precision) {
  const Index rows = structure_.lower.constraints.size();
  const double scale = precision.objective_scales.dot(response.weights);
  Tie tie = Tie::none;
  if (precision.barrier.mu == 0) {
    if (!program_.move(response.y)) fail(Verdict::undefined, response);
    const double sign = precision.tie_rule == TieRule::worst ? -1 : 1;
    Vector values(upper_.objectives);
    DualTies ties(program_, response.y, response.multipliers);
    const Verdict verdict = ties.choose(precision.tie_rule, [&](const Vector& own, double& value,
                                                                Vector& gradient) {
      evaluator_->set_multipliers(scale * own);
      gradient.resize(rows);
      if (!evaluator_->upper_values(values) || !evaluator_->upper_multiplier_gradient(0, gradient))
        return false;
      value = sign * values[0];
      gradient *= sign * scale;
      return true;
    });
    if (verdict == Verdict::no_minimum) fail_on_unbounded_tie(response, precision.tie_rule, 0);
    if (verdict != Verdict::solved) fail(verdict, response);
    // The adjoint needs the factorization of the constraints that these multipliers hold.
    response.multipliers = ties.multipliers;
    if (const Verdict again = solve(response, precision); again != Verdict::solved)
      fail(again, response);
    tie = ties.tie;
  }
  evaluator_->set_multipliers(scale * response.multipliers.head(rows));
  return tie;
}

void Follower::find(Response& response, const Precision& precision) {
  const bool cold = response.y.size() == 0;
  if (cold) response.y = structure_.lower.start;
  Verdict verdict = solve(response, precision);
  if (verdict != Verdict::solved && verdict != Verdict::infeasible && !cold) {
    // The warm start may come from a wild trial point.
    Response afresh;
    afresh.weights = response.weights;
    afresh.y = structure_.lower.start;
    const Verdict second = solve(afresh, precision);
    if (second == Verdict::solved) {
      response.y.swap(afresh.y);
      response.multipliers.swap(afresh.multipliers);
    }
    if (second != Verdict::undefined && second != Verdict::not_solved) verdict = second;
  }
  if (verdict != Verdict::solved) fail(verdict, response);
}

Verdict Follower::solve(Response& response, const Precision& precision) {
  weights_ = response.weights / precision.objective_scales.dot(response.weights);
  if (structure_.lower.constraints.size() > 0) {
    weights_ = (weights_.cwiseProduct(precision.objective_scales).array() < lost_weight)
                   .select(0.0, weights_);
  }
  if (precision.least_weight > 0) {
    const Vector least = precision.least_weight * precision.objective_scales.cwiseInverse();
    const Eigen::ArrayXd root = (weights_.array().square() + 4 * least.array().square()).sqrt();
    weights_ = (weights_.array() + root) / 2;
    weight_slopes_ = weights_.array() / root;
  }
  program_.set_weights(weights_, &response.kept);
  return solver_.solve(response.y, response.multipliers, precision.barrier, precision.tolerance);
}

void Follower::begin_results(Response& response, Need need, const Vector& last_step) {
  if (!response.constrained && response.functions.empty()) {
    for (Index k = 0; k < upper_.objectives; ++k) response.functions.push_back(k);
  }
  const Index count = response.constrained ? upper_.count : upper_.objectives;
  response.values.setZero(count);
  response.magnitudes.setZero(count);
  response.by_weights.resize(weights_.size(), count);
  if (need == Need::all_gradients) response.by_x.resize(x_.size(), std::ssize(response.functions));
  response.need = need;
  if (!response.constrained) return;
  if (upper_.linearize()) {
    upper_.describe_constraints(x_, response.y, last_step, response.values, response.magnitudes);
  } else if (response.watches(0) && response.functions.back() < upper_.objectives) {
    // A kind follower need not give a response at which a constraint is undefined.
    response.values.tail(count - upper_.objectives).setConstant(infinity);
  } else {
    fail(Verdict::undefined, response);
  }
}

// The paper's adjoint formulas, with the KKT matrix in place of the Hessian.
template <typename SolveKkt>
void Follower::apply_adjoint(Response& response, Index column, Need need,
                             const Precision& precision, const Vector& last_step,
                             SolveKkt solve_kkt) {
  const Index function = response.functions[column];
  const Index rows = structure_.lower.constraints.size();
  const auto require = [&](bool defined) {
    if (!defined) fail(Verdict::undefined, response);
  };

  require(upper_.evaluate(function, response.values[function], by_x_, adjoint_));
  // The evaluator stands one Newton step short of y.
  response.values[function] += adjoint_.dot(last_step);
  response.magnitudes[function] =
      by_x_.cwiseProduct(x_).lpNorm<1>() + adjoint_.cwiseProduct(response.y).lpNorm<1>();
  dual_.setZero(response.multipliers.size());
  const double scale = precision.objective_scales.dot(response.weights);
  double by_scale = 0;
  if (structure_.uses_duals && function < upper_.objectives) {
    require(evaluator_->upper_multiplier_gradient(function, dual_.head(rows)));
    by_scale = dual_.dot(response.multipliers);
    dual_ *= scale;
    response.magnitudes[function] += dual_.cwiseProduct(response.multipliers).lpNorm<1>();
  }
  if (need == Need::values) return;

  if (!solve_kkt(adjoint_, dual_)) fail(Verdict::not_solved, response);
  auto by_weights = response.by_weights.col(function);
  by_weights.noalias() = -program_.gradients().transpose().lazyProduct(adjoint_);
  if (precision.least_weight > 0) by_weights.array() *= weight_slopes_.array();
  by_weights -= weights_.dot(by_weights) * precision.objective_scales;
  by_weights = by_weights / scale + by_scale * precision.objective_scales;
  if (need == Need::weight_gradients) return;

  require(evaluator_->mixed_product(weights_, response.multipliers.head(rows), adjoint_, product_));
  response.by_x.col(column) = by_x_ - product_;
  if (rows > 0) {
    require(evaluator_->lower_constraint_pullback(dual_.head(rows), product_));
    response.by_x.col(column) -= product_;
  }
}

void Follower::differentiate(Response& response, Need need, const Precision& precision) {
  begin_results(response, need, solver_.last_step());
  for (Index k = 0; k < std::ssize(response.functions); ++k) {
    apply_adjoint(response, k, need, precision, solver_.last_step(),
                  [&](Vector& primal, Vector& dual) { return solver_.solve_kkt(primal, dual); });
  }
  response.accuracy = std::min(solver_.accuracy(), precision.tolerance);
}

void Follower::break_tie(Response& response, Need need, const Precision& precision) {
  if (!tie_step_) tie_step_ = std::make_unique<KktStep>(program_);
  TieBreaker ties(program_, *tie_step_, *evaluator_, upper_, structure_, response, weights_,
                  precision.objective_scales);
  const Verdict pareto = ties.find_pareto_face();
  if (pareto == Verdict::no_minimum) {
    throw Failure(Status::lower_level_failed,
                  fmt::format("at {}, a lower objective without weight has no minimum among the "
                              "tied responses, so none of them is Pareto optimal",
                              describe(structure_.upper, x_, response.weights)));
  }
  if (pareto != Verdict::solved) fail(pareto, response);
  const Vector no_step = Vector::Zero(response.y.size());
  const auto choose = [&](TieRule rule, Index function) {
    const Verdict verdict = ties.choose(rule, function);
    if (verdict == Verdict::no_minimum) fail_on_unbounded_tie(response, rule, function);
    if (verdict != Verdict::solved) fail(verdict, response);
    response.y = ties.y();
  };
  const auto differentiate_at_choice = [&](Index column) {
    apply_adjoint(response, column, need, precision, no_step, [&](Vector& primal, Vector& dual) {
      return ties.solve_adjoint(primal, dual, by_x_, response.functions[column]);
    });
  };
  const bool robust = response.constrained && !response.watches(0);
  if (!robust) choose(precision.tie_rule, 0);
  response.y = ties.y();
  begin_results(response, need, no_step);
  const auto first = response.functions.begin();
  for (Index k = upper_.objectives; robust && ties.open() && k < upper_.count; ++k) {
    choose(TieRule::worst, k);
    if (!upper_.linearize()) fail(Verdict::undefined, response);
    upper_.evaluate(k, response.values[k], by_x_, adjoint_);
    if (response.watches(k))
      differentiate_at_choice(std::ranges::find(response.functions, k) - first);
  }
  // Each objective has its own best or worst. The first one's comes last, as it is the response.
  for (Index column = std::ssize(response.functions) - 1; column >= 0; --column) {
    if (robust && ties.open()) break;
    if (!robust && column < upper_.objectives && upper_.objectives > 1) {
      choose(precision.tie_rule, column);
    }
    differentiate_at_choice(column);
  }
  response.tie = ties.tie();
  response.degenerate = ties.degenerate();
  response.accuracy = std::min(solver_.accuracy(), precision.tolerance);
}

void Follower::fail_on_unbounded_tie(const Response& response, TieRule rule, Index function) {
  if (function >= upper_.objectives) {
    const Index row = UpperFunctions::row_of(structure_, function).first;
    throw Failure(Status::lower_level_failed,
                  fmt::format("at {}, the follower's tied responses break the upper constraint "
                              "'{}' without limit",
                              describe(structure_.upper, x_, response.weights),
                              structure_.coupling.label(row)),
                  Failure::Cause::tie);
  }
  const bool kind = rule == TieRule::best;
  throw Failure(
      kind ? Status::unbounded : Status::lower_level_failed,
      fmt::format("at {}, the follower's tied responses make the upper objective {} "
                  "without limit",
                  describe(structure_.upper, x_, response.weights), kind ? "better" : "worse"),
      Failure::Cause::tie);
}

void Follower::differentiate_inexact(Response& response) {
  weights_ = response.weights;
  program_.set_weights(weights_, nullptr);
  if (!inexact_) inexact_ = std::make_unique<InexactKkt>(program_);
  const Verdict verdict = inexact_->prepare(response.y, response.multipliers);
  if (verdict != Verdict::solved) fail(verdict, response);
  Precision plain;
  plain.objective_scales.setOnes(weights_.size());
  const Vector no_step = Vector::Zero(response.y.size());
  begin_results(response, Need::all_gradients, no_step);
  for (Index k = 0; k < upper_.objectives; ++k) {
    apply_adjoint(response, k, Need::all_gradients, plain, no_step,
                  [&](Vector& primal, Vector& dual) { return inexact_->solve(primal, dual); });
  }
  response.accuracy = infinity;
}

void Follower::fail(Verdict verdict, const Response& response) {
  if (verdict == Verdict::undefined) {
    throw Failure(Status::evaluation_failed, evaluator_->why_undefined());
  }
  if (verdict == Verdict::infeasible) {
    throw Failure(Status::infeasible,
                  "the follower has no feasible response at " + describe(structure_.upper, x_),
                  Failure::Cause::empty_set);
  }
  if (verdict == Verdict::not_solved) {
    throw Failure(Status::lower_level_failed,
                  fmt::format("at {}, the follower's problem could not be solved",
                              describe(structure_.upper, x_, response.weights)));
  }
  Index leading = 0;
  const bool alone = response.weights.maxCoeff(&leading) == 1;
  std::string message = fmt::format(
      "at {}, {} {}", describe(structure_.upper, x_, response.weights),
      alone ? "the lower objective " + structure_.lower.objectives[leading].name
            : "the weighted sum of the lower objectives",
      verdict == Verdict::no_minimum ? "has no minimum" : "is not convex in the lower variables");
  if (verdict == Verdict::not_convex && !structure_.lower.constraints.linear) {
    message += ", or a lower constraint is not";
  }
  throw Failure(Status::lower_level_failed, message);
}

}  // namespace bmoll
