#include "capi/callbacks/fallback.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmoll::capi {
namespace {

constexpr Index most_remembered = 1'000'000;  ///< Entries of Hessians.

/// One vector as a matrix of one column.
Eigen::Map<Matrix> as_column(VectorOut v) { return {v.data(), v.size(), 1}; }

}  // namespace

Fallback::Function Fallback::values_of(std::int32_t group, bool objectives) {
  return [this, group, objectives](Point at, VectorOut out) {
    const auto call = [&] {
      return objectives ? caller_.objectives(group, at, out) : caller_.constraints(group, at, out);
    };
    const Point here = caller_.here();
    if (group != BMOLL_LOWER || &at.x != &here.x ||
        ((at.y - here.y).array().abs() > 0x1p-39 * here.y.array().abs()).any()) {
      return call();
    }
    Centre& centre = lower_centres_[objectives ? 1 : 0];
    if (centre.values.empty() || centre.x != here.x || centre.y != here.y ||
        centre.sample != caller_.sample()) {
      centre = {here.x, here.y, caller_.sample(), {}};
    }
    const auto known = std::ranges::find(centre.values, at.y, &std::pair<Vector, Vector>::first);
    if (known != centre.values.end()) {
      out = known->second;
      return true;
    }
    if (!call()) return false;
    if (centre.values.size() < 3) centre.values.emplace_back(at.y, out);
    return true;
  };
}

Differences Fallback::differences(std::int32_t by, Function function, Index outputs, double noise) {
  return {problem_.level(by),
          [this, by, function = std::move(function)](const Vector& point, VectorOut values) {
            return function(caller_.moved(by, point), values);
          },
          caller_.variables(by), outputs, noise};
}

bool Fallback::objective_gradients(std::int32_t level, std::int32_t by, Matrix& gradients) {
  return differences(by, values_of(level, true), gradients.cols()).gradients(gradients);
}

bool Fallback::add_columns(std::int32_t by, Function function, Index outputs, const Layout& layout,
                           VectorOut entries) {
  Differences changes = differences(by, std::move(function), outputs);
  return layout.groups.add(
      [&](const Direction& direction, VectorOut out) { return changes.along(direction, out); },
      problem_.level(by), caller_.variables(by), entries);
}

bool Fallback::jacobian(std::int32_t group, std::int32_t by, VectorOut entries) {
  const Function values = values_of(group, false);
  const ConstraintPlan& plan = problem_.plans[group];
  if (entries.size() == 0) return true;
  const Structure& structure = problem_.structure();
  const bool keeps = group == BMOLL_LOWER && by == BMOLL_LOWER &&
                     structure.lower.constraints.linear && !structure.thread_safe &&
                     !structure.stochastic;
  if (keeps && is_jacobian_unchanged()) {
    entries = linear_.entries;
    return true;
  }
  entries.setZero();
  if (!add_columns(by, values, plan.computed, plan.jacobians[by], entries)) return false;
  Vector here(plan.computed);
  if (keeps && values(caller_.here(), here))
    linear_ = {caller_.here().x, caller_.here().y, here, entries};
  return true;
}

// The values must bear out that the constraints are as linear as they were declared.
bool Fallback::is_jacobian_unchanged() {
  const Point here = caller_.here();
  Vector values(linear_.values.size());
  if (linear_.x.size() == 0 || linear_.x != here.x ||
      !values_of(BMOLL_LOWER, false)(here, values)) {
    return false;
  }
  const Layout& layout = problem_.plans[BMOLL_LOWER].jacobians[BMOLL_LOWER];
  const Vector move = here.y - linear_.y;
  Vector change(values.size());
  Vector errors(values.size());
  layout.multiply(linear_.entries, move, change);
  layout.multiply(
      linear_.entries.cwiseAbs(),
      problem_.structure().gradient_accuracy * move.cwiseAbs() + 10 * epsilon * here.y.cwiseAbs(),
      errors);
  errors += 10 * epsilon * values.cwiseAbs();
  return ((values - linear_.values - change).array().abs() <= errors.array()).all();
}

bool Fallback::pullback(VectorIn multipliers, VectorOut by_x) {
  Differences changes = differences(BMOLL_UPPER, values_of(BMOLL_LOWER, false), multipliers.size());
  Vector column(multipliers.size());
  for (Index i = 0; i < by_x.size(); ++i) {
    if (!changes.along({{i, 1.0}}, column)) return false;
    by_x[i] = multipliers.dot(column);
  }
  return true;
}

/// The term's value, and then those of its parts if they are wanted.
Fallback::Function Fallback::sum_of(const Term& term, bool with_parts) {
  return [&term, with_parts, parts = Vector(term.weights.size())](Point at, VectorOut out) mutable {
    if (!term.parts(at, parts)) return false;
    out[0] = term.weights.dot(parts);
    if (with_parts) out.tail(parts.size()) = parts;
    return true;
  };
}

Fallback::Term Fallback::objective_term(VectorIn weights) {
  Term term{values_of(BMOLL_LOWER, true), weights, &objective_hessian_, {}};
  if (problem_.definition.lower_gradients == nullptr) return term;
  term.gradient = [this, weights, gradients = Matrix(caller_.here().y.size(), weights.size())](
                      Point at, VectorOut out) mutable {
    if (!caller_.lower_gradients(at, gradients)) return false;
    out.setZero();
    for (Index j = 0; j < weights.size(); ++j) out += weights[j] * gradients.col(j);
    return true;
  };
  return term;
}

Fallback::Term Fallback::constraint_term(std::int32_t level, VectorIn multipliers) {
  Term term{values_of(level, false), multipliers, &constraint_hessians_[level], {}};
  if (problem_.definition.constraints[level].jacobians[level].callback == nullptr) return term;
  const Layout& layout = problem_.plans[level].jacobians[level];
  term.gradient = [this, level, multipliers, &layout, entries = Vector(layout.size())](
                      Point at, VectorOut out) mutable {
    if (!caller_.jacobian(level, level, at, entries)) return false;
    layout.multiply_transposed(entries, multipliers, out);
    return true;
  };
  return term;
}

std::vector<Fallback::Term> Fallback::lower_terms(std::int32_t by, VectorIn weights,
                                                  VectorIn multipliers) {
  std::vector<Term> terms;
  if (!weights.isZero(0)) terms.push_back(objective_term(weights));
  // Constraints that are linear in y may still have coefficients that depend on x.
  const bool flat = by == BMOLL_LOWER && problem_.structure().lower.constraints.linear;
  if (!flat && !multipliers.isZero(0)) terms.push_back(constraint_term(BMOLL_LOWER, multipliers));
  return terms;
}

bool Fallback::add_hessian(std::int32_t level, const Term& term, const Layout& layout,
                           VectorOut entries) {
  if (term.gradient) return add_columns(level, term.gradient, layout.rows, layout, entries);
  const bool remembers =
      !problem_.structure().thread_safe && layout.size() * term.weights.size() <= most_remembered;
  const Vector weights = remembers ? term.weights : Vector();
  Differences changes = differences(level, sum_of(term, remembers), 1 + weights.size());
  return term.hessian->add(changes, layout.entries, weights, entries, layout.rows);
}

bool Fallback::hessian(VectorIn weights, VectorIn multipliers, VectorOut entries) {
  entries.setZero();
  if (problem_.definition.hessian_product != nullptr) {
    Vector v(problem_.hessian.rows);
    const auto product = [&](const Direction& direction, VectorOut out) {
      v.setZero();
      for (const auto& [i, amount] : direction) v[i] = amount;
      return caller_.product(Caller::Block::yy, weights, multipliers, v, out);
    };
    return problem_.hessian.groups.add(product, problem_.structure().lower, caller_.here().y,
                                       entries);
  }
  for (const Term& term : lower_terms(BMOLL_LOWER, weights, multipliers)) {
    if (!add_hessian(BMOLL_LOWER, term, problem_.hessian, entries)) return false;
  }
  return true;
}

bool Fallback::upper_constraint_hessian(VectorIn multipliers, VectorOut entries) {
  entries.setZero();
  return multipliers.isZero(0) ||
         add_hessian(BMOLL_UPPER, constraint_term(BMOLL_UPPER, multipliers),
                     problem_.upper_constraint_hessian, entries);
}

bool Fallback::mixed_from_gradient(const Term& term, VectorIn v, VectorOut product) {
  if (problem_.definition.mixed_hessian.pattern.kind == Pattern::Kind::sparse) {
    const Layout& layout = problem_.mixed_hessian;
    Vector entries = Vector::Zero(layout.size());
    if (!add_columns(BMOLL_UPPER, term.gradient, v.size(), layout, entries)) return false;
    layout.multiply(entries, v, product);
    return true;
  }
  Vector gradient(v.size());
  const auto slope = [&](Point at, VectorOut out) {
    if (!term.gradient(at, gradient)) return false;
    out[0] = v.dot(gradient);
    return true;
  };
  return differences(BMOLL_UPPER, slope, 1).gradients(as_column(product));
}

bool Fallback::product_from_values(std::int32_t by, const Term& term, VectorIn v,
                                   VectorOut product) {
  // One fixed formula for the slope along v is a smooth function, which can be differenced again.
  const Function sum = sum_of(term);
  const auto formula = differences(BMOLL_LOWER, sum, 1).formula(direction_of(v));
  if (!formula) return false;
  std::vector<double> coefficients = formula->coefficients;
  Vector y(v.size());
  Vector value(1);
  const auto slope = [&](Point at, VectorOut out) {
    out[0] = 0;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      if (coefficients[k] == 0) continue;
      y = at.y + formula->shifts[k];
      if (!sum({at.x, y}, value)) return false;
      out[0] += coefficients[k] * value[0];
    }
    return true;
  };
  if (by == BMOLL_UPPER && !formula->abridged.empty()) {
    // The two formulas must agree at another x too.
    std::ranges::transform(coefficients, formula->abridged, coefficients.begin(), std::minus());
    Vector gap(1);
    const Vector x = nudged(problem_.level(by), caller_.here().x, 1);
    const bool agree = slope(caller_.moved(by, x), gap) && std::abs(gap[0]) <= 4 * formula->noise;
    coefficients = agree ? formula->abridged : formula->coefficients;
  }
  return differences(by, slope, 1, formula->noise).gradients(as_column(product));
}

bool Fallback::product(std::int32_t by, VectorIn weights, VectorIn multipliers, VectorIn v,
                       VectorOut product) {
  product.setZero();
  if (v.isZero(0)) return true;
  Vector part(product.size());
  for (const Term& term : lower_terms(by, weights, multipliers)) {
    bool defined = false;
    if (!term.gradient) {
      defined = product_from_values(by, term, v, part);
    } else if (by == BMOLL_UPPER) {
      defined = mixed_from_gradient(term, v, part);
    } else {
      defined = differences(by, term.gradient, v.size()).along(direction_of(v), part);
    }
    if (!defined) return false;
    product += part;
  }
  return true;
}

}  // namespace bmoll::capi
