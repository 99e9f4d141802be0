#include "core/lower/ties.hpp"

#include <cmath>

#include "core/convex/solver.hpp"
#include "core/problem/differences.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

/// An objective with a smaller share of the weighted sum may be lost in its rounding.
constexpr double negligible_weight = 1e-7;
constexpr double face_tolerance = 1e-10;
/// Helper variables are no part of the norm, but for this much to settle them.
constexpr double helper_share = 1e-9;
constexpr std::size_t no_stage = -1;

}  // namespace

TieBreaker::TieBreaker(LowerProgram& program, KktStep& kkt, Evaluator& evaluator,
                       UpperFunctions& upper, const Structure& structure, const Response& response,
                       const Vector& weights, const Vector& scales)
    : program_(program),
      evaluator_(evaluator),
      upper_(upper),
      structure_(structure),
      response_(response),
      scales_(scales),
      y_(response.y) {
  stages_.emplace_back(kkt, y_, response.multipliers, weights);
}

// The stages share one Hessian, and so only one of them has a factorization at a time.
bool TieBreaker::prepare(Stage& stage) {
  program_.set_weights(stage.weights, nullptr);
  prepared_ = &stage == &stages_.front() ? 0 : no_stage;
  return stage.flat.prepare(y_);
}

// A response at zero has no lengths of its own, though its ties may reach far.
Vector TieBreaker::spans() const {
  Vector lengths = stages_.back().flat.kkt().scaling.lengths;
  if (program_.least_size.size() > 0 &&
      (lengths.array() > 10 * program_.least_size.array()).all()) {
    return lengths;
  }
  for (Index j = 0; j < lengths.size(); ++j) {
    const double room = program_.max[j] - program_.min[j];
    if (std::abs(y_[j]) < 1e3 * lengths[j]) {
      lengths[j] = std::max(lengths[j], std::min(typical_size(structure_.lower, j, y_[j]), room));
    }
  }
  return lengths;
}

bool TieBreaker::narrows(const Gradient& gradient) {
  Stage& last = stages_.back();
  Vector direction = last.flat.sample();
  if (direction.size() == 0) return false;
  tie_ = std::max(tie_, Tie::unseen);
  const Vector lengths = spans();
  Random random(0);
  direction /= direction.cwiseQuotient(lengths).cwiseAbs().maxCoeff();
  Vector sum = Vector::Zero(y_.size());
  Vector own(y_.size());
  // y itself may be a stationary point, or on a stretch where the function is level.
  for (const double distance : {0.0, 3.0, -3.0, 0.3, -0.3, 0.003, -0.003}) {
    evaluator_.set_y((y_ + distance * direction).cwiseMax(program_.min).cwiseMin(program_.max));
    if (!gradient(own) || own.isZero(0)) continue;
    sum += random.uniform(1, 2) / own.cwiseProduct(lengths).norm() * own;
  }
  evaluator_.set_y(y_);
  if (!last.flat.change(sum)) return false;
  last.face = std::make_unique<Face>(last.flat);
  prepared_ = no_stage;
  degenerate_ = degenerate_ || last.face->degenerate;
  if (last.face->single_point) last.face.reset();
  return last.face != nullptr;
}

/// Minimizes the objective of the last stage's face.
Verdict TieBreaker::add_stage(const Vector& weights) {
  Face& face = *stages_.back().face;
  program_.set_weights(weights, nullptr);
  Vector multipliers;
  const Verdict verdict = ConvexSolver(face).solve(y_, multipliers, Barrier(), face_tolerance);
  if (verdict == Verdict::solved)
    stages_.emplace_back(later_steps_.emplace_back(face), y_, multipliers, weights);
  // The face holds y, whatever phase one may say.
  return verdict == Verdict::infeasible ? Verdict::not_solved : verdict;
}

Verdict TieBreaker::find_pareto_face() {
  if (!prepare(stages_.front())) return Verdict::not_solved;
  const auto weightless = stages_.front().weights.cwiseProduct(scales_).array() < negligible_weight;
  const Vector others = weightless.select(scales_.cwiseInverse(), 0.0);
  Matrix gradients(y_.size(), others.size());
  const auto others_gradient = [&](Vector& sum) {
    if (!evaluator_.lower_gradients(gradients)) return false;
    sum = gradients.lazyProduct(others);
    return true;
  };
  if (weightless.any() && narrows(others_gradient)) {
    if (const Verdict verdict = add_stage(others); verdict != Verdict::solved) return verdict;
    if (!prepare(stages_.back())) return Verdict::not_solved;
  } else if (prepared_ == no_stage && !prepare(stages_.front())) {
    return Verdict::not_solved;
  }
  open_ = narrows([&](Vector& sum) {
    return upper_.mixed_gradient(!response_.constrained || response_.watches(0),
                                 response_.constrained, sum);
  });
  pareto_y_ = y_;
  return check_and_return();
}

Verdict TieBreaker::choose(TieRule rule, Index function) {
  if (!open_) return Verdict::solved;
  Stage& last = stages_.back();
  const Vector lengths = spans();
  prepared_ = no_stage;
  if (rule == TieRule::least_norm) {
    open_ = false;
    const Vector zero = Vector::Zero(y_.size());
    Vector metric = Vector::Constant(y_.size(), helper_share);
    metric.head(structure_.lower.declared_size()).setOnes();
    identity_ = std::make_unique<QuasiNewton>(metric);
    last.face->set_quadratic(zero, zero, *identity_);
    const Verdict verdict = add_stage(Vector::Zero(scales_.size()));
    if (verdict != Verdict::solved) return verdict;
  } else {
    const double sign = rule == TieRule::best ? 1 : -1;
    Vector by_x(structure_.upper.size());
    const auto evaluate = [&](const Vector& y, double& value, Vector& gradient) {
      evaluator_.set_y(y);
      gradient.resize(y.size());
      if ((function >= upper_.objectives && !upper_.linearize()) ||
          !upper_.evaluate(function, value, by_x, gradient)) {
        return false;
      }
      value *= sign;
      gradient *= sign;
      return true;
    };
    const FaceMinimum minimum = minimize_on_face(*last.face, evaluate, pareto_y_, lengths);
    if (minimum.verdict != Verdict::solved) return minimum.verdict;
    y_ = minimum.z;
    leader_multipliers_ = sign * minimum.multipliers;
    chooser_ = function;
    chooser_sign_ = sign;
    if (minimum.searched) tie_ = Tie::searched;
  }
  tie_ = std::max(tie_, Tie::seen);
  return check_and_return();
}

/// The choice must still minimize the weighted sum, by the test that the first minimizer passed.
Verdict TieBreaker::check_and_return() {
  Stage& first = stages_.front();
  program_.set_weights(first.weights, nullptr);
  return first.flat.solved_by(y_) ? Verdict::solved : Verdict::not_solved;
}

/// The combination of the constraints that hold the leader's choice that is nearest to a gradient.
/// It is exact at a vertex. Inside the face, it takes the choice to move as little as it can.
Vector TieBreaker::face_multipliers(const Vector& gradient) {
  Face& face = *stages_.back().face;
  identity_ = std::make_unique<QuasiNewton>(spans().cwiseAbs2().cwiseInverse());
  const KktStep normals(face);
  Vector slope = Vector::Zero(y_.size());
  face.move_constraints(y_);
  const double sign = chooser_sign_;
  normals.add_normals(sign * leader_multipliers_, true, -1, slope);
  face.set_quadratic(y_, slope, *identity_);
  ConvexSolver solver(face);
  Vector y = y_;
  Vector dual = sign * leader_multipliers_;
  Vector primal = gradient;
  const bool solved = solver.solve(y, dual, Barrier(), face_tolerance) == Verdict::solved;
  dual.setZero();
  if (solved) solver.solve_kkt(primal, dual);
  return dual;
}

bool TieBreaker::solve_adjoint(Vector& adjoint, Vector& dual, Vector& by_x, Index function) {
  const Vector by_multipliers = dual;
  // What a stage's equalities take up of the gradient goes on to the stage that made them.
  const auto pass_on = [&](const KktStep& kkt) {
    adjoint.setZero();
    kkt.add_normals(dual.cwiseProduct(kkt.equality), true, 1, adjoint);
  };
  if (leader_multipliers_.size() > 0) {
    // The envelope theorem: only the constraints that stopped the leader's choice count.
    Face& face = *stages_.back().face;
    const KktStep kkt(face);
    dual = -leader_multipliers_;
    if (function != chooser_) dual = face_multipliers(adjoint);
    if (!face.move_constraints(y_) || !pull_back(stages_.size(), Vector(), dual, by_x)) {
      return false;
    }
    pass_on(kkt);
  }
  for (std::size_t s = stages_.size() - 1;; --s) {
    Stage& stage = stages_[s];
    dual.setZero(stage.multipliers.size());
    if (s == 0) dual = by_multipliers;
    if ((s != prepared_ && !prepare(stage)) || !stage.flat.solve(adjoint, dual)) return false;
    if (s == 0) return true;
    if (!pull_back(s, adjoint, dual, by_x)) return false;
    pass_on(stage.flat.kkt());
  }
}

/// The stage's own dependence on x. `adjoint` is empty for the leader's choice.
bool TieBreaker::pull_back(std::size_t stage, const Vector& adjoint, const Vector& dual,
                           Vector& by_x) {
  const Index rows = structure_.lower.constraints.size();
  const Face& face = *stages_[stage - 1].face;
  Vector product(by_x.size());
  if (rows > 0) {
    Vector open = dual.head(rows);
    for (Index i = 0; i < rows; ++i) open[i] = face.equality[i] ? 0 : open[i];
    if (!evaluator_.lower_constraint_pullback(open, product)) return false;
    by_x -= product;
  }
  if (adjoint.size() == 0) return true;
  const Stage& own = stages_[stage];
  if (!evaluator_.mixed_product(own.weights, own.multipliers.head(rows), adjoint, product)) {
    return false;
  }
  by_x -= product;
  if (degenerate_ ||
      (structure_.hessian_variation == HessianVariation::constant && program_.linear_constraints)) {
    return true;
  }
  // The rows of the earlier Hessians turn with x: a third derivative, taken by a difference.
  for (std::size_t s = 0; s < stage; ++s) {
    const Stage& earlier = stages_[s];
    const Vector along = earlier.face->hessian_multipliers(own.multipliers);
    if (along.isZero(0)) continue;
    const Vector& lengths = earlier.flat.kkt().scaling.lengths;
    const double step = 1e-4 / along.cwiseQuotient(lengths).cwiseAbs().maxCoeff();
    for (const double side : {step, -step}) {
      evaluator_.set_y(y_ + side * along);
      if (!evaluator_.mixed_product(earlier.weights, earlier.multipliers.head(rows), adjoint,
                                    product)) {
        return false;
      }
      by_x -= product / (2 * side);
    }
  }
  evaluator_.set_y(y_);
  return true;
}

}  // namespace bmoll
