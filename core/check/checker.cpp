#include "core/check/checker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/check/wording.hpp"
#include "core/problem/differences.hpp"

namespace bmoll {

Checker::Checker(const Problem& problem, std::uint64_t seed)
    : structure(problem.structure()), evaluator(problem.evaluator()), random(seed) {}

void Checker::move_to(const Probe& probe) const {
  evaluator->set_x(probe.x);
  evaluator->set_y(probe.y);
}

void Checker::report(Severity severity, std::string topic, std::string message) {
  findings.push_back({severity, std::move(topic), std::move(message)});
}

std::string Checker::describe(const Probe& probe) const {
  return describe_point(structure, probe.x, probe.y);
}

Vector Checker::random_signs(Index size) {
  Vector signs(size);
  for (double& sign : signs) sign = random.uniform(0.5, 1) * (random.below(2) == 0 ? 1 : -1);
  return signs;
}

Vector Checker::within_bounds(const Level& level, const Vector& point) {
  return point.cwiseMax(level.min).cwiseMin(level.max);
}

Vector Checker::scatter(const Level& level, const Vector& center, double spread) {
  const Vector sizes = typical_sizes(level, center);
  Vector point(center.size());
  for (Index i = 0; i < point.size(); ++i) {
    point[i] = random.uniform(std::max(level.min[i], center[i] - spread * sizes[i]),
                              std::min(level.max[i], center[i] + spread * sizes[i]));
  }
  return point;
}

bool Checker::defined_at(const Probe& probe) const {
  Vector upper_values(structure.upper.objective_count());
  Vector lower_values(structure.lower.objective_count());
  Vector upper_constraints(structure.upper.constraints.size());
  Vector lower_constraints(structure.lower.constraints.size());
  Vector coupling(structure.coupling.size());
  move_to(probe);
  return evaluator->lower_values(lower_values) && evaluator->upper_values(upper_values) &&
         (upper_constraints.size() == 0 || evaluator->upper_constraints(upper_constraints)) &&
         (lower_constraints.size() == 0 || evaluator->lower_constraints(lower_constraints)) &&
         (coupling.size() == 0 || evaluator->coupling_constraints(coupling));
}

void Checker::add_probes(const Probe& center, const std::function<Vector(const Vector&)>& into_x) {
  const bool large = structure.upper.size() + structure.lower.size() > 1000;
  for (int k = 0; k < (large ? 2 : 15); ++k) {
    double spread = k < 3 ? 0.75 : k < 12 ? 0.3 * k : std::pow(4, k - 10);
    for (int attempt = 0; attempt < 8; ++attempt, spread /= 16) {
      Probe probe{center.x, scatter(structure.lower, center.y, spread)};
      if (into_x) probe.x = into_x(scatter(structure.upper, center.x, std::min(spread, 4.0)));
      if (!defined_at(probe)) continue;
      probes.push_back(probe);
      break;
    }
  }
}

Vector typical_sizes(const Level& level, const Vector& point) {
  Vector sizes(point.size());
  for (Index i = 0; i < sizes.size(); ++i) sizes[i] = typical_size(level, i, point[i]);
  return sizes;
}

std::string objective_label(const Level& level, Index objective) {
  const std::string& name = level.objectives[objective].name;
  return name.empty() ? fmt::format("objective {}", objective + 1) : "objective '" + name + "'";
}

std::string constraint_label(const Constraints& constraints, Index constraint) {
  return constraints.name ? "constraint '" + constraints.name(constraint) + "'"
                          : fmt::format("constraint {}", constraint + 1);
}

}  // namespace bmoll
