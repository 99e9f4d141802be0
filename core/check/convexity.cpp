#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/check/checker.hpp"
#include "core/check/lagrangian.hpp"
#include "core/check/wording.hpp"

namespace bmoll {
namespace {

constexpr Index most_probe_steps = 60;

/// Conjugate gradients meet a direction of negative curvature as soon as their Krylov space holds
/// one. A small shift keeps errors in a singular Hessian from passing for it. Gives the variable
/// that moves most along it.
std::optional<Index> concave_variable(Checker& checker, const Lagrangian& sum, const Probe& probe) {
  checker.move_to(probe);
  const Vector sizes = typical_sizes(sum.level(), sum.lower ? probe.y : probe.x);
  Vector residual = checker.random_signs(sizes.size()).normalized();
  Vector direction = residual;
  Vector product(sizes.size());
  if (!sum.gradient(product)) return std::nullopt;
  const double noise = 1e-7 * product.cwiseProduct(sizes).cwiseAbs().maxCoeff();
  const Lagrangian::Product hessian = sum.hessian();
  double shift = 0;
  for (Index k = 0; k < std::min(2 * sizes.size(), most_probe_steps); ++k) {
    if (!hessian(direction.cwiseProduct(sizes), product)) return std::nullopt;
    product = product.cwiseProduct(sizes);
    if (k == 0) {
      if (product.cwiseAbs().maxCoeff() <= noise * direction.cwiseAbs().maxCoeff()) break;
      shift = 1e-6 * product.norm() + noise;
    }
    product += shift * direction;
    const double curvature = direction.dot(product);
    Index leading = 0;
    direction.cwiseAbs().maxCoeff(&leading);
    if (curvature < 0) return leading;
    if (curvature == 0) break;
    const double before = residual.squaredNorm();
    residual -= before / curvature * product;
    if (residual.norm() < 1e-8) break;
    direction = residual + residual.squaredNorm() / before * direction;
  }
  return std::nullopt;
}

/// Curvature counts against the follower only where, and along where, it may go.
bool is_free(const Lagrangian& sum) {
  const Constraints& constraints = sum.level().constraints;
  if (constraints.size() == 0) return true;
  Vector values(constraints.size());
  return std::ranges::count(constraints.equality, true) == 0 && sum.constraints(values) &&
         values.maxCoeff() <= 0;
}

/// Returns whether it reported a fault.
bool check_objective(Checker& checker, Index objective) {
  const Level& lower = checker.structure.lower;
  const Index q = lower.objective_count();
  Lagrangian sum(checker.structure, *checker.evaluator, true);
  sum.weights = Vector::Unit(q, objective);
  const std::string label = "lower " + objective_label(lower, objective);
  for (const Probe& probe : checker.probes) {
    const std::optional<Index> variable = concave_variable(checker, sum, probe);
    if (!variable) continue;
    std::string weights;
    for (const double w : sum.weights) {
      weights += fmt::format("{}{:g}", weights.empty() ? "" : ", ", w);
    }
    checker.report(
        is_free(sum) ? Severity::error : Severity::warning, "convexity",
        fmt::format("{} is not {} in {}: it curves the wrong way at {}, with weights ({})", label,
                    lower.objectives[objective].maximized ? "concave" : "convex",
                    lower.variable_name(*variable), checker.describe(probe), weights));
    return true;
  }
  return false;
}

/// Among many constraints, the one whose slope falls the most between two points, if any does.
std::optional<Index> falling_slope(Checker& checker, const Lagrangian& sum, const Probe& a,
                                   const Probe& b) {
  SparseRows at_a;
  SparseRows at_b;
  checker.move_to(a);
  if (!sum.jacobian(at_a)) return std::nullopt;
  checker.move_to({sum.lower ? a.x : b.x, b.y});
  if (!sum.jacobian(at_b)) return std::nullopt;
  const Vector step = sum.lower ? b.y - a.y : b.x - a.x;
  const Vector before = at_a * step;
  const Vector fall = before - at_b * step - 1e-6 * before.cwiseAbs();
  Index row = 0;
  return fall.maxCoeff(&row) > 0 ? std::optional(row) : std::nullopt;
}

/// A constraint need not be convex where the others rule a point out.
bool others_hold(const Lagrangian& sum, Index row) {
  const Constraints& constraints = sum.level().constraints;
  Vector values(constraints.size());
  if (!sum.constraints(values)) return false;
  for (Index other = 0; other < values.size(); ++other) {
    if (other != row && !constraints.equality[other] && values[other] > 0) return false;
  }
  return true;
}

}  // namespace

bool check_constraint_convexity(Checker& checker, bool lower, bool anywhere) {
  Lagrangian sum(checker.structure, *checker.evaluator, lower);
  const Level& level = sum.level();
  const Index count = level.constraints.size();
  if (count == 0 || level.constraints.linear) return false;
  const Index most = level.size() > 1000 ? 3 : 24;
  for (const Probe& probe : checker.probes) {
    std::vector<Index> rows;
    for (Index k = 0; k < std::min(count, most); ++k) {
      rows.push_back(count <= most ? k : checker.random.below(count));
    }
    if (const auto row = falling_slope(checker, sum, probe, checker.probes[0])) {
      rows.push_back(*row);
    }
    for (const Index row : rows) {
      sum.multipliers = Vector::Unit(count, row);
      const std::optional<Index> variable = concave_variable(checker, sum, probe);
      if (!variable || (!anywhere && !others_hold(sum, row))) continue;
      checker.report(
          Severity::error, "convexity",
          fmt::format("{} {} is not convex in {}: it curves the wrong way at {}",
                      lower ? "lower" : "upper", constraint_label(level.constraints, row),
                      level.variable_name(*variable),
                      describe_point(checker.structure, probe.x, lower ? probe.y : Vector())));
      return true;
    }
  }
  return false;
}

void check_convexity(Checker& checker) {
  bool fault = false;
  for (Index j = 0; j < checker.structure.lower.objective_count(); ++j) {
    fault = check_objective(checker, j) || fault;
  }
  fault = check_constraint_convexity(checker, true) || fault;
  if (fault) return;
  checker.report(Severity::ok, "convexity",
                 fmt::format("no lower objective or constraint curves the wrong way at {} points",
                             checker.probes.size()));
}

}  // namespace bmoll
