#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/check/checker.hpp"
#include "core/check/lagrangian.hpp"
#include "core/check/wording.hpp"

namespace bmoll {
namespace {

constexpr double tolerance = 1e-5;

/// The lower objective whose Hessian is not the same at two points, if there is one.
std::optional<Index> changing_hessian(Checker& checker, const Probe& a, const Probe& b) {
  const Level& lower = checker.structure.lower;
  const Vector sizes = typical_sizes(lower, a.y);
  const Vector v = checker.random_signs(lower.size()).cwiseProduct(sizes);
  Lagrangian sum(checker.structure, *checker.evaluator, true);
  Vector at_a(lower.size());
  Vector at_b(lower.size());
  Vector gradient(lower.size());
  for (Index j = 0; j < lower.objective_count(); ++j) {
    sum.weights = Vector::Unit(lower.objective_count(), j);
    checker.move_to(a);
    if (!sum.hessian()(v, at_a) || !sum.gradient(gradient)) continue;
    checker.move_to(b);
    if (!sum.hessian()(v, at_b)) continue;
    const auto size = [&](const Vector& u) { return u.cwiseProduct(sizes).cwiseAbs().maxCoeff(); };
    if (size(at_a - at_b) > tolerance * (size(at_a) + 0.01 * size(gradient))) return j;
  }
  return std::nullopt;
}

void check_hessian_variation(Checker& checker) {
  const HessianVariation variation = checker.structure.hessian_variation;
  if (variation == HessianVariation::general) return;
  const bool constant = variation == HessianVariation::constant;
  const char* declared = constant ? "a constant Hessian" : "a Hessian that does not depend on y";
  const Probe& first = checker.probes[0];
  for (const Probe& probe : checker.probes) {
    const Probe other{constant ? probe.x : first.x, probe.y};
    if (const std::optional<Index> objective = changing_hessian(checker, first, other)) {
      checker.report(Severity::error, "flags",
                     fmt::format("{} is declared to have {}, but it differs between {} and {}",
                                 objective_label(checker.structure.lower, *objective), declared,
                                 checker.describe(first), checker.describe(other)));
      return;
    }
  }
  checker.report(Severity::ok, "flags", fmt::format("each lower objective showed {}", declared));
}

void check_linear_constraints(Checker& checker, bool lower) {
  const Level& level = lower ? checker.structure.lower : checker.structure.upper;
  // Only the follower's equalities are linear whatever the rest of the list is.
  if (level.constraints.size() == 0 || (!lower && !level.constraints.linear)) return;
  const Probe& first = checker.probes[0];
  for (const Probe& probe : checker.probes) {
    const Probe other{lower ? first.x : probe.x, probe.y};
    if (const std::optional<Index> row = bent_constraint(checker, lower, first, other)) {
      checker.report(
          Severity::error, "flags",
          fmt::format("{} is declared linear, but its gradient differs between {} and {}",
                      constraint_label(level.constraints, *row), checker.describe(first),
                      checker.describe(other)));
      return;
    }
  }
}

/// Differences and line searches both need a function to give the same value twice.
void check_repeatable(Checker& checker) {
  const Structure& structure = checker.structure;
  Evaluator& evaluator = *checker.evaluator;
  const Index p = structure.upper.objective_count();
  const Index q = structure.lower.objective_count();
  const auto values_at = [&](const Probe& probe, std::uint64_t key) {
    Vector values(p + q);
    evaluator.set_sample(key);
    checker.move_to(probe);
    const bool defined =
        evaluator.upper_values(values.head(p)) && evaluator.lower_values(values.tail(q));
    return defined ? values : Vector::Zero(p + q);
  };
  const std::uint64_t key = structure.stochastic ? 1 : exact_sample;
  const Vector first = values_at(checker.probes.front(), key);
  values_at(checker.probes.back(), 2 * key);
  const Vector again = values_at(checker.probes.front(), key);
  evaluator.set_sample(exact_sample);
  if (((first - again).array().abs() > 1e-12 * first.array().abs()).any()) {
    checker.report(Severity::error, "flags",
                   "the objectives gave different values at one point; draw anything random from "
                   "the sample key, and declare the problem stochastic");
  }
}

/// A nearest point p of x has (x - p)'(z - p) <= 0 for every z in X.
void check_projection(Checker& checker) {
  const Level& upper = checker.structure.upper;
  const Vector sizes = typical_sizes(upper, checker.probes[0].x);
  for (const Probe& probe : checker.probes) {
    const Vector x = probe.x + 2 * checker.random_signs(upper.size()).cwiseProduct(sizes);
    Vector nearest = x;
    if (!checker.evaluator->project(nearest)) continue;
    for (const Probe& inside : checker.probes) {
      if ((x - nearest).dot(inside.x - nearest) <= tolerance * sizes.squaredNorm()) continue;
      const auto words = [&](const Vector& at) {
        return describe_point(checker.structure, at, Vector());
      };
      checker.report(Severity::error, "projection",
                     fmt::format("{} goes to {}, which is not the nearest point of a convex set "
                                 "that also holds {}",
                                 words(x), words(nearest), words(inside.x)));
      return;
    }
  }
  checker.report(Severity::ok, "projection", "it gave nearest points of a convex set");
}

}  // namespace

std::optional<Index> bent_constraint(Checker& checker, bool lower, const Probe& a, const Probe& b) {
  const Lagrangian sum(checker.structure, *checker.evaluator, lower);
  const Constraints& constraints = sum.level().constraints;
  SparseRows at_a;
  SparseRows at_b;
  Vector values(constraints.size());
  checker.move_to(a);
  if (!sum.jacobian(at_a) || !sum.constraints(values)) return std::nullopt;
  checker.move_to(b);
  if (!sum.jacobian(at_b)) return std::nullopt;
  const Vector sizes = typical_sizes(sum.level(), lower ? a.y : a.x);
  for (Index row = 0; row < constraints.size(); ++row) {
    if (!constraints.linear && !constraints.equality[row]) continue;
    double change = 0;
    double size = 0.01 * std::abs(values[row]);
    for (int k = at_a.outerIndexPtr()[row]; k < at_a.outerIndexPtr()[row + 1]; ++k) {
      const double unit = sizes[at_a.innerIndexPtr()[k]];
      change = std::max(change, std::abs(at_a.valuePtr()[k] - at_b.valuePtr()[k]) * unit);
      size = std::max(size, std::abs(at_a.valuePtr()[k]) * unit);
    }
    if (change > tolerance * size) return row;
  }
  return std::nullopt;
}

void check_declarations(Checker& checker) {
  check_hessian_variation(checker);
  check_linear_constraints(checker, false);
  check_linear_constraints(checker, true);
  check_repeatable(checker);
  if (checker.structure.own_projection) check_projection(checker);
}

}  // namespace bmoll
