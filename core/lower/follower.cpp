#include "core/lower/follower.hpp"

#include <fmt/core.h>

#include "core/monitor.hpp"

namespace bmoll {
namespace {

std::string list(VectorIn values) {
  constexpr Index shown = 5;
  std::string text;
  for (Index j = 0; j < std::min(values.size(), shown); ++j) {
    text += fmt::format("{}{:.6g}", j > 0 ? ", " : "(", values[j]);
  }
  return text + (values.size() > shown ? ", ...)" : ")");
}

std::string_view complaint(Verdict verdict) {
  switch (verdict) {
    case Verdict::no_minimum:
      return "has no minimum";
    case Verdict::not_convex:
      return "is not convex in the lower variables";
    case Verdict::not_unique:
      return "is flat in some direction, so the response is not unique";
    case Verdict::linear:
      return "is only linear in the lower variables, so the response is not unique";
    default:
      return "could not be minimized; it may not be smooth, or have no minimum";
  }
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
      program_(structure_, *evaluator_, solver),
      solver_(ConvexSolver::create(program_)),
      by_x_(structure_.upper.size()),
      adjoint_(structure_.lower.size()),
      product_(structure_.upper.size()) {}

void Follower::set_x(const Vector& x) {
  x_ = x;
  evaluator_->set_x(x);
}

void Follower::respond(Response& response, Need need, const Precision& precision) {
  find(response, precision);
  differentiate(response, need, precision);
}

void Follower::find(Response& response, const Precision& precision) {
  const bool cold = response.y.size() == 0;
  if (cold) response.y = structure_.lower.start;
  Verdict verdict = solve(response, response.weights, precision);
  if (verdict != Verdict::solved && verdict != Verdict::infeasible && !cold) {
    // The warm start may come from a wild trial point.
    Response afresh;
    afresh.y = structure_.lower.start;
    const Verdict second = solve(afresh, response.weights, precision);
    if (second == Verdict::solved) {
      response.y.swap(afresh.y);
      response.multipliers.swap(afresh.multipliers);
    }
    if (second != Verdict::undefined) verdict = second;
  }
  if (verdict == Verdict::not_unique && response.weights.minCoeff() <= 0) {
    // Of the tied answers, only the limit of those to nearby weights is Pareto optimal.
    const Vector& scales = precision.objective_scales;
    const Vector nudge = 1e-10 * scales.dot(response.weights) * scales.cwiseInverse();
    if (solve(response, response.weights + nudge, precision) == Verdict::solved) {
      verdict = Verdict::solved;
    }
  }
  if (verdict != Verdict::solved) fail(verdict, response);
}

Verdict Follower::solve(Response& response, const Vector& weights, const Precision& precision) {
  weights_ = weights / precision.objective_scales.dot(weights);
  program_.set_weights(weights_, &response.kept);
  return solver_->solve(response.y, response.multipliers, precision.barrier, precision.tolerance);
}

// The paper's adjoint formulas, with the KKT matrix in place of the Hessian.
template <typename SolveKkt>
void Follower::apply_adjoint(Response& response, Need need, const Precision& precision,
                             const Vector& last_step, SolveKkt solve_kkt) {
  const Index objectives = structure_.upper.objective_count();
  const Index rows = structure_.lower.constraints.size();
  const bool tolled = precision.tolls.size() > 0;
  response.values.resize(objectives);
  response.magnitudes.resize(objectives);
  response.by_weights.resize(weights_.size(), objectives);
  if (need == Need::all_gradients) response.by_x.resize(x_.size(), objectives);
  const auto require = [&](bool defined) {
    if (!defined) fail(Verdict::undefined, response);
  };

  require(evaluator_->upper_values(response.values));
  for (Index k = 0; k < objectives; ++k) {
    require(evaluator_->upper_gradient(k, by_x_, adjoint_));
    // The evaluator stands one Newton step short of y.
    response.values[k] += adjoint_.dot(last_step);
    if (tolled) response.values[k] += precision.tolls.dot(response.multipliers);
    response.magnitudes[k] =
        by_x_.cwiseProduct(x_).lpNorm<1>() + adjoint_.cwiseProduct(response.y).lpNorm<1>();
    if (need == Need::values) continue;

    dual_ = precision.tolls;
    if (!tolled) dual_.setZero(response.multipliers.size());
    if (!solve_kkt(adjoint_, dual_)) fail(Verdict::not_convex, response);
    auto by_weights = response.by_weights.col(k);
    by_weights.noalias() = -program_.gradients().transpose().lazyProduct(adjoint_);
    by_weights -= weights_.dot(by_weights) * precision.objective_scales;
    by_weights /= precision.objective_scales.dot(response.weights);
    if (need == Need::weight_gradients) continue;

    require(
        evaluator_->mixed_product(weights_, response.multipliers.head(rows), adjoint_, product_));
    response.by_x.col(k) = by_x_ - product_;
    if (rows > 0) {
      require(evaluator_->lower_constraint_pullback(dual_.head(rows), product_));
      response.by_x.col(k) -= product_;
    }
  }
  response.need = need;
}

void Follower::differentiate(Response& response, Need need, const Precision& precision) {
  apply_adjoint(response, need, precision, solver_->last_step(),
                [&](Vector& primal, Vector& dual) { return solver_->solve_kkt(primal, dual); });
  response.accuracy = std::min(solver_->accuracy(), precision.tolerance);
}

void Follower::differentiate_inexact(Response& response) {
  weights_ = response.weights;
  program_.set_weights(weights_, nullptr);
  if (!inexact_) inexact_ = std::make_unique<InexactKkt>(program_);
  const Verdict verdict = inexact_->prepare(response.y, response.multipliers);
  if (verdict != Verdict::solved) fail(verdict, response);
  Precision plain;
  plain.objective_scales.setOnes(weights_.size());
  apply_adjoint(response, Need::all_gradients, plain, Vector::Zero(response.y.size()),
                [&](Vector& primal, Vector& dual) { return inexact_->solve(primal, dual); });
  response.accuracy = infinity;
}

void Follower::fail(Verdict verdict, const Response& response) {
  if (verdict == Verdict::undefined) {
    throw Failure(Status::evaluation_failed, evaluator_->why_undefined());
  }
  if (verdict == Verdict::infeasible) {
    throw Failure(Status::infeasible,
                  "the follower has no feasible response at " + describe(structure_.upper, x_));
  }
  Index leading = 0;
  const bool alone = response.weights.maxCoeff(&leading) == 1;
  std::string message =
      fmt::format("at {}, {} {}", describe(structure_.upper, x_, response.weights),
                  alone ? "the lower objective " + structure_.lower.objectives[leading].name
                        : "the weighted sum of the lower objectives",
                  complaint(verdict));
  if (verdict == Verdict::not_convex && !structure_.lower.constraints.linear) {
    message += ", or a lower constraint is not";
  }
  if (verdict == Verdict::linear || verdict == Verdict::not_unique) {
    message += "; add a small quadratic term in the lower variables";
  }
  Failure failure(Status::lower_level_failed, message);
  failure.flat = verdict == Verdict::not_unique;
  throw Failure(failure);
}

}  // namespace bmoll
