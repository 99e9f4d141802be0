#include "core/convex/interior_point.hpp"

#include <algorithm>
#include <cmath>

namespace bmoll {
namespace {

constexpr double first_margin = 0.1;  ///< Inside each bound, in lengths.
constexpr double to_boundary = 0.995;
/// The barrier itself curves most variables and softens most rows, so less is added than in an
/// active-set step.
constexpr Regularization interior_regularization{.least_curvature = 1e-10, .hardest = 1e15};
constexpr double merit_decrease = 1e-4;
/// Under a line search, the least share of the way to the solution that a target leaves.
constexpr double cautious_shrink = 0.05;
constexpr double jammed_step = 0.1;
constexpr int most_halvings = 50;

}  // namespace

void InteriorPoint::enter_bounds() {
  const ConvexProgram& program = newton_.program;
  // A start near a bound must not be taken for the scale of the variable.
  const Vector lengths =
      Scaling::lengths_at(program, point.z).cwiseMax(1e-3 * point.z.cwiseAbs().mean());
  const Vector margins = first_margin * lengths.cwiseMin(program.max - program.min);
  point.z = point.z.cwiseMax(program.min + margins).cwiseMin(program.max - margins);
}

bool InteriorPoint::start(const Vector& z, bool feasible) {
  ConvexProgram& program = newton_.program;
  point = {z, Vector::Zero(newton_.count), Vector::Zero(newton_.count)};
  if (!feasible) {
    if (newton_.rows > 0 && !program.move_constraints(z)) return false;
    enter_bounds();
  }
  newton_.begin(newton_.barrier());
  if (!newton_.move(point.z) || !newton_.take_hessian(point.multipliers)) return false;

  // About how much the objective can change: by its own slope, or by the push of a constraint.
  const Vector& lengths = newton_.scaling.lengths;
  const Vector moves = lengths.cwiseMin(newton_.terms.cwiseQuotient(newton_.curvature));
  double energy = std::max(newton_.terms.cwiseProduct(moves).mean(),
                           1e-2 * newton_.scaling.forces.cwiseProduct(lengths).minCoeff());
  for (Index i = 0; i < newton_.rows; ++i) {
    const double value = newton_.values[i];
    if (newton_.equality[i] == 0 && value < 0) continue;
    energy = std::max(energy, newton_.stiffness[i] * value * value);
  }
  energy = std::max({energy, newton_.barrier().mu, 1e-200});
  const Vector reach = newton_.reach(lengths);
  for (Index i = 0; i < newton_.count; ++i) {
    if (newton_.equality[i] != 0) continue;
    const double usual = first_margin * (reach[i] > 0 ? reach[i] : 1);
    const double room = -newton_.values[i];
    // With its true distance as its slack, no iterate crosses a linear constraint.
    const bool kept = room > (feasible || i >= newton_.rows ? 1e-9 * usual : usual);
    point.slacks[i] = kept ? room : std::abs(room) + usual;
    point.multipliers[i] = energy / point.slacks[i];
  }
  inequalities_ = static_cast<double>(newton_.count) - newton_.equality.sum();
  primal_offsets_ = newton_.values + point.slacks;
  newton_.descent_direction(point.multipliers, dual_offsets_);
  offset_ = 1;
  target_ = {1, energy};
  return true;
}

double InteriorPoint::gap() const {
  return inequalities_ > 0 ? point.slacks.dot(point.multipliers) / inequalities_ : target_.mu;
}

bool InteriorPoint::is_centred(double tolerance) const {
  const double mu = newton_.barrier().mu;
  const auto products = point.slacks.array() * point.multipliers.array();
  return (newton_.equality.array() != 0 || (products - mu).abs() <= tolerance * mu).all();
}

bool InteriorPoint::predict() {
  if (!newton_.take_hessian(point.multipliers)) return false;
  newton_.rescale();
  newton_.regularization = interior_regularization;
  // Far down the path the proximal term shrinks too, or it would swamp a curvature that fades.
  if (double& least = newton_.regularization.least_curvature; !newton_.program.quadratic) {
    least = std::clamp(std::sqrt(offset_), epsilon, least);
  }
  Vector residual;
  newton_.descent_direction(point.multipliers, residual);
  return newton_.compute(point, newton_.barrier().mu, residual);
}

// Tapia's indicators.
Vector InteriorPoint::active_guess() const {
  return (newton_.equality.array() == 0 && newton_.dual.array() > -point.multipliers.array() / 2)
      .cast<double>();
}

Vector InteriorPoint::slack_steps(const Vector& products, const Vector& multiplier_steps) const {
  const auto wanted = products.array() - point.slacks.array() * multiplier_steps.array();
  return (newton_.equality.array() == 0)
      .select(wanted / point.multipliers.array() - point.slacks.array(), 0.0);
}

bool InteriorPoint::aim(const Target& target, const Vector& correction, Direction& direction) {
  const Vector products = target.mu - correction.array();
  newton_.descent_direction(point.multipliers, direction.z);
  direction.z -= target.offset * dual_offsets_;
  direction.multipliers =
      target.offset * primal_offsets_ - newton_.values -
      Vector(
          (newton_.equality.array() == 0).select(products.cwiseQuotient(point.multipliers), 0.0));
  if (!newton_.solve(direction.z, direction.multipliers)) return false;
  direction.slacks = slack_steps(products, direction.multipliers);
  return true;
}

double InteriorPoint::longest_step(const Direction& direction) const {
  double length = 1;
  for (Index i = 0; i < newton_.count; ++i) {
    if (newton_.equality[i] != 0) continue;
    const double shrink = std::max(-direction.slacks[i] / point.slacks[i],
                                   -direction.multipliers[i] / point.multipliers[i]);
    if (shrink * length > to_boundary) length = to_boundary / shrink;
  }
  return length;
}

InteriorPoint::Target InteriorPoint::shrunk(double factor) const {
  const double last = newton_.barrier().mu;
  return {factor * offset_, last + factor * std::max(gap() - last, 0.0)};
}

double InteriorPoint::advance() {
  const ConvexProgram& program = newton_.program;
  const Vector none = Vector::Zero(newton_.count);
  Direction predictor{newton_.primal, newton_.dual, {}};
  predictor.slacks = slack_steps(none.array() + newton_.barrier().mu, predictor.multipliers);
  const double length = longest_step(predictor);
  Direction direction;
  if (!cautious_ && program.quadratic && program.linear_constraints &&
      newton_.shift <= merely_singular) {
    target_ = shrunk(std::pow(1 - length, 3));
    const Vector correction = length * predictor.slacks.cwiseProduct(predictor.multipliers);
    if (!aim(target_, correction, direction)) return 0;
    // Off the centre, the corrector can drive an iterate into its bounds (Salahi, Peng and Terlaky,
    // 2007).
    if (longest_step(direction) < jammed_step && !aim(target_, none, direction)) return 0;
    return search_line(direction, false);
  }
  // The target moves on only once the iterate is near it.
  if (!aim(target_, none, direction)) return 0;
  const double gain = -merit_slope(direction, penalties(direction));
  const double noise = program.rounding() * newton_.terms.dot(point.z.cwiseAbs());
  if (gain <= std::max(inequalities_, 1.0) * target_.mu / 2 + noise) {
    offset_ = target_.offset;
    const double factor = std::clamp(std::pow(1 - length, 2), cautious_shrink, 0.5);
    const double last = newton_.barrier().mu;
    target_ = {factor * target_.offset, last + factor * (target_.mu - last)};
    if (!aim(target_, none, direction)) return 0;
  }
  return search_line(direction, true);
}

Vector InteriorPoint::penalties(const Direction& direction) const {
  const Vector after = point.multipliers + direction.multipliers;
  return 1.1 * point.multipliers.cwiseAbs().cwiseMax(after.cwiseAbs());
}

double InteriorPoint::merit(const Vector& z, const Vector& slacks, const Vector& penalties) const {
  const auto ratios = slacks.array() / point.slacks.array();
  const double barrier = (newton_.equality.array() == 0).select(ratios.log(), 0.0).sum();
  const Vector misses = newton_.values + slacks - target_.offset * primal_offsets_;
  return newton_.objective() + target_.offset * dual_offsets_.dot(z - point.z) -
         target_.mu * barrier + penalties.dot(misses.cwiseAbs());
}

double InteriorPoint::merit_slope(const Direction& direction, const Vector& penalties) const {
  const auto rates = direction.slacks.array() / point.slacks.array();
  const double barrier = (newton_.equality.array() == 0).select(rates, 0.0).sum();
  const Vector misses = newton_.values + point.slacks - target_.offset * primal_offsets_;
  return (newton_.gradient + target_.offset * dual_offsets_).dot(direction.z) -
         target_.mu * barrier - penalties.dot(misses.cwiseAbs());
}

double InteriorPoint::search_line(const Direction& direction, bool with_merit) {
  const ConvexProgram& program = newton_.program;
  const Vector weights = penalties(direction);
  const double before = with_merit ? merit(point.z, point.slacks, weights) : 0;
  const double slope = std::min(merit_slope(direction, weights), 0.0);
  const double noise =
      program.rounding() * (std::abs(before) + newton_.terms.dot(point.z.cwiseAbs()) +
                            weights.dot(newton_.reach(point.z.cwiseAbs())));
  const Vector values = newton_.values;
  const Vector change = newton_.change(direction.z);
  double length = longest_step(direction);
  for (int halving = 0; halving < most_halvings; ++halving, length /= 2) {
    PrimalDualPoint trial{
        (point.z + length * direction.z).cwiseMax(program.min).cwiseMin(program.max),
        point.multipliers + length * direction.multipliers,
        point.slacks + length * direction.slacks};
    if (!newton_.move(trial.z)) continue;
    // A slack takes up its constraint's curvature for as long as that lowers the merit.
    for (Index i = 0; i < newton_.rows && !program.linear_constraints; ++i) {
      if (newton_.equality[i] != 0) continue;
      const double bend = newton_.values[i] - values[i] - length * change[i];
      double& slack = trial.slacks[i];
      slack = std::max(slack - bend, std::min(slack, target_.mu / weights[i]));
    }
    if (with_merit && !(merit(trial.z, trial.slacks, weights) <=
                        before + merit_decrease * length * slope + noise)) {
      continue;
    }
    point = std::move(trial);
    offset_ += length * (target_.offset - offset_);
    return length;
  }
  return 0;
}

}  // namespace bmoll
