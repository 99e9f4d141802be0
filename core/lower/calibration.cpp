// The part of Phi that learns the lower level's scales, and sizes the rounding of kinks by them.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/convex/solver.hpp"
#include "core/lower/phi.hpp"
#include "core/problem/differences.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

constexpr Index most_tested_corners = 8;

}  // namespace

void Phi::calibrate(const Vector& x) {
  smooth(0);
  lasting_tie_ = Tie::none;
  least_size_.resize(0);
  centre_.multipliers.setZero();
  ++stamp_;
  const auto solve_centre = [&] {
    const Vector balanced = objective_scales().cwiseInverse();
    centre_.set_weights(balanced / balanced.sum());
    centre_.stamp = 0;
    evaluate(x, centre_, Need::values);
  };
  solve_centre();
  const Vector before = objective_scales();
  measure_objectives();
  // Without curvature the scales are distances, which are best taken at the solution itself.
  if (before != objective_scales() || (kinked() && follower(0).solver().kkt().flat)) {
    ++stamp_;
    solve_centre();
  }
  // A response at zero has no size of its own, so later ones borrow from this one.
  Follower& first = follower(0);
  const Vector pulls = first.program().gradient_terms().cwiseQuotient(first.solver().curvature());
  least_size_ = 1e-6 * (centre_.y.cwiseAbs() + pulls);
  if (kinked()) measure_constraints();
  measure_ties();
  ++stamp_;
}

void Phi::calibrate(const Vector& x, const Vector& y) {
  centre_.y = y;
  calibrate(x);
}

void Phi::measure_ties() {
  const Index objectives = centre_.weights.size();
  const bool searches = kinked() && objectives > 1 && objectives <= most_tested_corners &&
                        (tie_rule() != TieRule::least_norm || structure().coupling.size() > 0);
  corners_tie_ = false;
  if (centre_.tie == Tie::none && !searches) return;
  const Vector x = x_;
  const auto tie_at = [&](double side, const Vector& weights, Tie otherwise) {
    Response nearby(weights, centre_);
    try {
      evaluate(nudged(structure().upper, x, side), nearby, Need::values);
      return nearby.tie;
    } catch (const Failure&) {
      return otherwise;
    }
  };
  lasting_tie_ = centre_.tie;
  for (const double side : {1, -1}) {
    if (lasting_tie_ != Tie::none)
      lasting_tie_ = std::min(lasting_tie_, tie_at(side, centre_.weights, lasting_tie_));
  }
  for (Index j = 0; searches && j < objectives && !corners_tie_; ++j)
    corners_tie_ = tie_at(1, Vector::Unit(objectives, j), Tie::none) != Tie::none;
  set_x(x);
}

void Phi::measure_objectives() {
  const Index count = structure().lower.objective_count();
  if (count == 1) return;
  Evaluator& evaluator = follower(0).evaluator();
  Vector direction(structure().lower.size());
  Random random(0);
  for (double& entry : direction) entry = random.uniform(0.5, 1.5);
  const Vector no_multipliers = Vector::Zero(structure().lower.constraints.size());
  Vector product(direction.size());
  Vector first;
  Vector sizes(count);
  common_hessian_ = true;
  for (Index j = 0; j < count; ++j) {
    const Vector unit = Vector::Unit(count, j);
    sizes[j] =
        evaluator.hessian_product(unit, no_multipliers, direction, product) ? product.norm() : 0;
    if (j == 0) first = product;
    common_hessian_ = common_hessian_ && sizes[j] > 0 && product == first;
  }
  weight_scaling_ = WeightScaling(sizes);
  precision_.objective_scales = weight_scaling_.scales();
}

void Phi::measure_constraints() {
  const ConvexSolver& solver = follower(0).solver();
  const KktStep& kkt = solver.kkt();
  const Vector pulls = kkt.terms.cwiseQuotient(kkt.curvature);
  Eigen::ArrayXd stiffness = kkt.stiffness;
  // At the centre of a curved set its constraint has no slope, and seems infinitely far away.
  const double typical = solver.curvature().mean();
  const Constraints& constraints = structure().lower.constraints;
  for (Index i = 0; i < constraints.size() && !constraints.linear; ++i) {
    const double distance = std::sqrt(stiffness[i] / typical) * std::abs(kkt.values[i]);
    if (distance > 1e6 * (centre_.y.norm() + 1)) stiffness[i] = typical;
  }
  // Where Y(x) has no interior, multipliers are not unique and can be of any size.
  const Vector balancing = kkt.stiffness.cwiseProduct(kkt.reach(pulls.array() + pulls.mean()));
  const Vector natural = centre_.multipliers.cwiseAbs().cwiseMin(10 * balancing);
  const auto squares = natural.array().square();
  // How far each constraint is from its kink, in the units of the objective.
  Vector distances = stiffness * kkt.values.array().square() + squares / stiffness;
  const auto middle = distances.begin() + distances.size() / 2;
  std::nth_element(distances.begin(), middle, distances.end());
  // Either measure alone misleads: a start on a kink or at zero, a far bound, an offset in y.
  const Level& lower = structure().lower;
  const Vector lengths = kkt.scaling.lengths.cwiseMin(lower.max - lower.min);
  const double by_size =
      std::min(solver.energy(), kkt.curvature.cwiseProduct(lengths.cwiseAbs2()).mean());
  const double pull = kkt.terms.cwiseProduct(pulls).mean();
  const double low = std::min(*middle, by_size);
  const double shift_free = std::max(*middle, 0.01 * pull);
  const double high = shift_free > 1e-14 * by_size ? shift_free : by_size;
  energy_ = low > 1e-6 * high ? low : high;
  if (!(energy_ > 1e-30 * stiffness.mean())) energy_ = stiffness.mean();
  multiplier_scales_ = (energy_ * stiffness).sqrt();
  const double usual = (squares / stiffness).mean();
  usual_multipliers_ = ((energy_ + usual) * stiffness + squares).sqrt();
  reach_ = (energy_ / solver.curvature().array()).sqrt();
  least_size_ += 1e-4 * reach_;
  upper_sizes_ = sizes_at_last(centre_);
  Vector moves(x_.size() + reach_.size());
  moves << Vector::Zero(x_.size()), reach_;
  if (centre_.values.allFinite()) smoothing_shifts_ = follower(0).upper().variations(moves);
  if (constraints.size() > 0) {
    // At a y of zero, a product of x and y would not show.
    Evaluator& evaluator = follower(0).evaluator();
    Random random(0);
    Vector mixture(constraints.size());
    for (double& entry : mixture) entry = random.uniform(0.5, 1.5);
    Vector by_x(x_.size());
    evaluator.set_y((centre_.y + 1e-3 * reach_).cwiseMin(lower.max));
    moves_constraints_ = !evaluator.lower_constraint_pullback(mixture, by_x) || !by_x.isZero(0);
    evaluator.set_y(centre_.y);
  }
  // Multipliers move with the weights even where a vertex does not.
  linear_ = !(structure().uses_duals && centre_.weights.size() > 1) && kkt.diagonal.isZero(0) &&
            kkt.equality.sum() < static_cast<double>(reach_.size()) && !curves_nearby();
}

// Curvature may vanish just at this x and y.
bool Phi::curves_nearby() {
  const Vector x = x_;
  const Level& lower = structure().lower;
  set_x(nudged(structure().upper, x, 1));
  Evaluator& evaluator = follower(0).evaluator();
  evaluator.set_y(nudged(lower, centre_.y, 1));
  Vector product(lower.size());
  const bool curves =
      evaluator.hessian_product(centre_.weights, Vector::Zero(lower.constraints.size()),
                                nudged(lower, centre_.y, 1) - centre_.y, product) &&
      !product.isZero(0);
  set_x(x);
  follower(0).evaluator().set_y(centre_.y);
  return curves;
}

Vector Phi::sizes_at_last(const Response& response) {
  Vector sizes = (response.magnitudes + 0.03 * response.values.cwiseAbs())
                     .head(structure().upper.objective_count());
  Vector by_x(x_.size());
  Vector by_y(reach_.size());
  // A size must not vanish merely because x does.
  Vector least_moves(x_.size());
  for (Index j = 0; j < x_.size(); ++j)
    least_moves[j] = std::min(typical_size(structure().upper, j, 0), 1.0);
  for (Index k = 0; k < sizes.size(); ++k) {
    if (follower(0).evaluator().upper_gradient(k, by_x, by_y)) {
      sizes[k] += by_y.cwiseAbs().dot(reach_) + by_x.cwiseAbs().dot(least_moves);
    }
  }
  return sizes;
}

Vector Phi::upper_sizes_at(const Vector& x) {
  smooth(0);
  Response response(centre_.weights, centre_);
  evaluate(x, response, Need::values);
  return sizes_at_last(response);
}

Vector Phi::constraint_tolerances(VectorIn x, const Response& response, double tolerance) {
  set_x(x);
  Follower& first = follower(0);
  first.evaluator().set_y(response.y);
  if (!first.upper().linearize()) return Vector::Zero(first.upper().count);
  Vector slack(x.size() + response.y.size());
  slack << tolerances_at(structure().upper, x, tolerance),
      tolerances_at(structure().lower, response.y, tolerance);
  return first.upper().variations(slack) + tolerance * smoothing_shifts_;
}

void Phi::smooth(double width) {
  if (structure().smooths_upper && std::exchange(upper_width_, width) != width) ++stamp_;
  if (width == width_ || !kinked() || (width > 0 && !smoothable())) return;
  width_ = width;
  ++stamp_;
  const Constraints& constraints = structure().lower.constraints;
  const Index rows = constraints.size();
  Barrier& barrier = precision_.barrier;
  barrier.mu = width * width * energy_;
  barrier.relaxation.resize(0);
  precision_.least_weight = corners_tie_ ? width : 0;
  barrier.centre = centre_.y;
  barrier.proximal = width > 0 ? Vector(0.01 * barrier.mu / reach_.array().square()) : Vector();
  if (width == 0 || rows == 0) return;

  barrier.relaxation = barrier.mu * multiplier_scales_.head(rows).cwiseInverse();
  for (Index i = 0; i < rows; ++i) {
    if (constraints.equality[i]) barrier.relaxation[i] = 0;
  }
}

bool Phi::lacks_multipliers(const Vector& x) {
  constexpr double unbounded = 1e5;  // Times the usual size.
  if (structure().lower.constraints.linear || !moves_constraints_) return false;
  smooth(0);
  Response response(centre_.weights, centre_);
  evaluate(x, response, Need::values);
  return (response.multipliers.array() > unbounded * usual_multipliers_.array()).any();
}

// Under a barrier, the inequalities' multipliers grow without bound as Y(x) loses its interior.
bool Phi::has_room() {
  barrier_fails_ = false;
  if (!kinked() || structure().lower.constraints.size() == 0 || lasting_tie_ >= Tie::seen) {
    return true;
  }
  constexpr double width = 0.01;
  Response rounded(centre_.weights, centre_);
  smooth(width);
  bool roomy = false;
  try {
    evaluate(x_, rounded, Need::values);
    const auto ratios = rounded.multipliers.array() / usual_multipliers_.array();
    roomy = (follower(0).solver().kkt().equality.array() > 0).select(0.0, ratios).maxCoeff() < 30;
  } catch (const Failure& failure) {
    roomy = failure.status == Status::evaluation_failed;
    barrier_fails_ = !roomy;
  }
  smooth(0);
  if (roomy || moves_constraints_) return roomy;
  // No other x would do better, unless the constraints only happen to be stationary at this one.
  const Vector x = x_;
  Response nearby(centre_.weights, centre_);
  nearby.y = nudged(structure().lower, centre_.y, 1);
  const Vector there = lower_constraints(nudged(structure().upper, x, 1), nearby);
  return lower_constraints(x, nearby) == there;
}

}  // namespace bmoll
