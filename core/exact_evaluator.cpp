#include "core/exact_evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/problem/differences.hpp"
#include "core/problem/followers.hpp"
#include "core/upper/exact_minimizer.hpp"

namespace bmoll {

RiskMeasure& ExactEvaluator::own_measure() {
  // A rule only ever grows, and what it resolved at a distant x is of no use now.
  if (!measure_ || ++uses_ % 64 == 0) measure_ = followers_.measure(formulation_);
  followers_.set_tolerance(0.02 * options_.tolerance);
  return *measure_;
}

double ExactEvaluator::value(const Vector& x, double tolerance) {
  try {
    return signs(followers_.structure().upper)[0] * own_measure().score(x, {tolerance}).values[0];
  } catch (const Failure&) {
    return not_a_number;
  }
}

bool ExactEvaluator::exceeds(const Vector& x, double bound) {
  RiskMeasure& measure = own_measure();
  try {
    const double value = measure.score(x, {infinity}).values[0];
    return value - 3 * measure.error() > bound;
  } catch (const Failure&) {
    return true;
  }
}

Vector ExactEvaluator::values(const Vector& z) {
  measure_.reset();
  RiskMeasure& measure = own_measure();
  const Level& upper = followers_.structure().upper;
  if (z.size() == upper.size()) return measure.score(z, {options_.tolerance}).values;
  return followers_.respond(z.head(upper.size()), z.tail(z.size() - upper.size())).values;
}

double ExactEvaluator::describe(const Score& score, Result& result) {
  const Structure& structure = followers_.structure();
  const LowerLevel::Findings found = followers_.describe(score, result);
  result.values =
      signs(structure.upper).cwiseProduct(score.values).array() + 0.0;  // Never minus zero.
  result.active = followers_.active(score);
  // Coupling constraints are met by a search of their own.
  const bool listed =
      !structure.has_weights() ||
      (!options_.scenarios.empty() && formulation_ != Formulation::opt && !structure.followers);
  result.exact_weights = found.exact && (listed || structure.coupling.size() == 0);
  doubts_gradient_ = score.jumps || found.degenerate;
  tie_ = found.tie;
  if (!score.sampling_error) return score.error;
  result.message += fmt::format(
      "; the value comes from a sample of the followers' weights, and may be off by {:.2g}",
      *score.sampling_error);
  if (result.status == Status::converged && score.error > options_.tolerance)
    result.status = Status::completed;
  return 0;
}

double ExactEvaluator::describe(const Outcome& outcome, Result& result) {
  const Level& upper = followers_.structure().upper;
  RiskMeasure& measure = outcome.measure ? *outcome.measure : own_measure();
  followers_.set_tolerance(std::min(followers_.tolerance(), 0.1 * options_.tolerance));
  const Vector weights = outcome.z.tail(outcome.z.size() - upper.size());
  if (formulation_ != Formulation::opt || followers_.structure().coupling.size() == 0) {
    return describe(measure.score(result.x, {options_.tolerance, false, true}), result);
  }
  // Other weights may do better only by breaking a constraint.
  return describe(
      followers_.respond(result.x, weights.size() > 0 ? weights : followers_.centre().weights),
      result);
}

double ExactEvaluator::evaluate(Result& result, Gradients gradients) {
  const Structure& structure = followers_.structure();
  const bool with_gradients = gradients == Gradients::wanted;
  RiskMeasure& measure = own_measure();
  followers_.set_tolerance(with_gradients ? 0 : 0.1 * options_.tolerance);
  const Score score = measure.score(result.x, {options_.tolerance, with_gradients, true});
  const double error = describe(score, result);
  if (with_gradients) {
    result.gradients =
        doubts_gradient_ ? difference(result.x, 0.01 * options_.tolerance) : score.gradients;
    result.gradients *= signs(structure.upper).asDiagonal();
  }
  result.violated.clear();
  if (formulation_ == Formulation::opt && (structure.coupling.size() > 0 || weights_interact())) {
    choose_weights(result);
  } else if (structure.coupling.size() > 0) {
    result.violated = followers_.worst_violations(result.x);
  }
  std::ranges::copy(violated_in_x(result.x), std::back_inserter(result.violated));
  std::ranges::stable_sort(result.violated, std::greater<>(), &UpperConstraint::violation);
  return error;
}

bool ExactEvaluator::weights_interact() const {
  const Structure& structure = followers_.structure();
  return structure.followers && structure.followers->degree > 1 && structure.has_weights();
}

/// Each objective keeps its best weights unless they break a constraint, or several followers can
/// do better by moving at once. If all weights break one, the result keeps its values, and says
/// what the least bad weights break.
void ExactEvaluator::choose_weights(Result& result) {
  const Level& upper = followers_.structure().upper;
  const Index objectives = upper.objective_count();
  const bool constrained = followers_.structure().coupling.size() > 0;
  if (constrained) result.violated = followers_.violations(result.x, result.weights);
  const bool stands = !constrained || (objectives == 1 && result.violated.empty());
  if (!followers_.structure().has_weights() || (stands && !weights_interact())) return;
  Monitor silent(Options(), formulation_, {});
  Options options = options_;
  options.max_iterations.reset();
  const Run run{problem_, options, formulation_, silent, {}};
  for (Index k = objectives - 1; k >= 0; --k) {
    const Outcome outcome =
        best_feasible_weights(run, followers_, result.x, stands ? result.weights : Vector(), k);
    if (outcome.was_stopped()) throw Stop(outcome.status);
    if (stands) {
      // The run's own resolution is no measure: it is vast where the value vanishes on a kink.
      const double least_gain = 0.01 * options_.tolerance * std::abs(result.values[k]);
      if (outcome.values.size() == 0 || !outcome.violated.empty() || outcome.gradient.size() == 0 ||
          outcome.values[k] >= signs(upper)[k] * result.values[k] - least_gain) {
        continue;
      }
    } else {
      if (outcome.values.size() == 0) throw Failure(outcome.status, outcome.message);
      result.violated = followers_.violations(result.x, outcome.z.tail(result.weights.size()));
      if (!result.violated.empty()) return;
      if (!outcome.succeeded() && outcome.status != Status::infeasible)
        throw Failure(outcome.status, outcome.message);
    }
    const Vector others = result.values;
    describe(followers_.respond(result.x, outcome.z.tail(result.weights.size())), result);
    result.values = Vector::Unit(objectives, k).select(result.values, others);
    if (result.gradients.size() > 0) result.gradients.col(k) = signs(upper)[k] * outcome.gradient;
  }
}

std::vector<UpperConstraint> ExactEvaluator::violated_in_x(const Vector& x) const {
  const Level& upper = followers_.structure().upper;
  const Constraints& rows = upper.constraints;
  std::vector<UpperConstraint> list;
  if (rows.size() == 0) return list;
  const std::unique_ptr<Evaluator> evaluator = problem_.evaluator();
  evaluator->set_x(x);
  Vector values(rows.size());
  SparseRows jacobian = rows.jacobian;
  if (!evaluator->upper_constraints(values) || !evaluator->upper_jacobian(entries_of(jacobian)))
    return list;
  const Vector allowed = jacobian.cwiseAbs() * tolerances_at(upper, x, options_.tolerance);
  for (Index row = 0; row < values.size(); ++row) {
    const double violation = rows.equality[row] ? std::abs(values[row]) : values[row];
    if (violation > allowed[row]) list.push_back({rows.label(row), not_a_number, violation, {}});
  }
  return list;
}

/// Central differences of the values, as minimized; one-sided where one side does not exist.
Matrix ExactEvaluator::difference(const Vector& x, double tolerance) {
  const Level& upper = followers_.structure().upper;
  const auto values_at = [&](Vector& point) {
    measure_.reset();
    try {
      return own_measure().score(point, {tolerance}).values;
    } catch (const Failure&) {
      point = x;
      measure_.reset();
      return own_measure().score(x, {tolerance}).values;
    }
  };
  Matrix gradients(x.size(), upper.objective_count());
  for (Index j = 0; j < x.size(); ++j) {
    const Vector step = 1e-3 * typical_size(upper, j, x[j]) * Vector::Unit(x.size(), j);
    Vector above = (x + step).cwiseMin(upper.max.cwiseMax(x));
    Vector below = (x - step).cwiseMax(upper.min.cwiseMin(x));
    const Vector change = values_at(above) - values_at(below);
    gradients.row(j) = change / (above[j] > below[j] ? above[j] - below[j] : 1);
  }
  return gradients;
}

bool ExactEvaluator::improves_nearby(const Result& result, Region& region) {
  if (!doubts_gradient_ || followers_.structure().coupling.size() > 0) return false;
  const Level& upper = followers_.structure().upper;
  Vector sizes(result.x.size());
  for (Index j = 0; j < sizes.size(); ++j) sizes[j] = typical_size(upper, j, result.x[j]);
  const Vector slope = difference(result.x, options_.tolerance).col(0).cwiseProduct(sizes);
  if (slope.isZero(0)) return false;
  const double own = result.values[0];
  const double margin = 10 * options_.tolerance * (std::abs(own) + 0.01 * slope.lpNorm<1>());
  return std::ranges::any_of(std::array{1e-3, 1e-2}, [&](double length) {
    measure_.reset();
    Vector point = (result.x - length * slope.normalized().cwiseProduct(sizes))
                       .cwiseMax(upper.min)
                       .cwiseMin(upper.max);
    return region.restore(point, sizes) &&
           signs(upper)[0] * (own - value(point, options_.tolerance)) > margin;
  });
}

}  // namespace bmoll
