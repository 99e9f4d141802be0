#include "core/convex/kkt_step.hpp"

#include <algorithm>
#include <cmath>

namespace bmoll {
namespace {

/// How much stiffer than the objective a constraint is made.
constexpr double hardest = 1e10;
constexpr double softest = 1e-60;

}  // namespace

KktStep::KktStep(ConvexProgram& program)
    : rows(static_cast<Index>(program.equality.size())),
      bounds(finite_bounds(program.min, program.max)),
      count(rows + static_cast<Index>(bounds.size())),
      equality(program.equality.begin(), program.equality.end()),
      values(count),
      stiffness(count),
      program_(program),
      rates_(count),
      offsets_(count) {
  for (const Bound& bound : bounds) equality.push_back(static_cast<char>(bound.fixed));
}

void KktStep::begin(const Barrier& barrier) {
  barrier_ = &barrier;
  hessian_ = nullptr;
}

bool KktStep::move(const Vector& z) {
  if (!program_.move(z)) return false;
  values.head(rows) = program_.constraints;
  if (barrier_->relaxation.size() > 0) values.head(rows) -= barrier_->relaxation;
  Index i = rows;
  for (const Bound& bound : bounds) {
    values[i++] = bound.sign * (z[bound.variable] - bound_value(bound));
  }
  return true;
}

bool KktStep::take_hessian(const Vector& multipliers) {
  if (hessian_ != nullptr && program_.quadratic && program_.linear_constraints) return true;
  factorized_ = false;
  hessian_ = program_.hessian(multipliers.head(rows));
  if (hessian_ == nullptr) return false;
  const double slope = program_.gradient.norm();
  curved = curvature_scale(*hessian_, slope > 0 ? slope : 1, curvature);
  for (Index i = 0; i < rows; ++i) {
    double give = 0;
    for (SparseRows::InnerIterator entry(program_.jacobian, i); entry; ++entry) {
      give += entry.value() * entry.value() / curvature[entry.col()];
    }
    stiffness[i] = give > 0 ? 1 / give : curvature.mean();
  }
  Index i = rows;
  for (const Bound& bound : bounds) stiffness[i++] = curvature[bound.variable];
  return true;
}

Vector KktStep::lagrangian_gradient(const Vector& multipliers) const {
  Vector gradient = program_.gradient;
  if (rows > 0) gradient += program_.jacobian.transpose() * multipliers.head(rows);
  Index i = rows;
  for (const Bound& bound : bounds) gradient[bound.variable] += bound.sign * multipliers[i++];
  return gradient;
}

Vector KktStep::change(const Vector& direction) const {
  Vector result(count);
  if (rows > 0) result.head(rows) = program_.jacobian * direction;
  Index i = rows;
  for (const Bound& bound : bounds) result[i++] = bound.sign * direction[bound.variable];
  return result;
}

Vector KktStep::reach(const Vector& sizes) const {
  Vector result(count);
  if (rows > 0) result.head(rows) = program_.jacobian.cwiseAbs() * sizes;
  Index i = rows;
  for (const Bound& bound : bounds) result[i++] = sizes[bound.variable];
  return result;
}

bool KktStep::compute(const PrimalDualPoint& point, double mu) {
  for (Index i = 0; i < count; ++i) {
    const double multiplier = point.multipliers[i];
    const double most = hardest * stiffness[i];
    if (equality[i] != 0 || (point.slacks[i] == 0 && multiplier > 0)) {
      rates_[i] = most;
      offsets_[i] = most * values[i];
    } else if (multiplier == 0) {
      rates_[i] = softest * stiffness[i];
      offsets_[i] = 0;
    } else {
      const double per_slack = most / (most * point.slacks[i] + multiplier);
      rates_[i] = multiplier * per_slack;
      offsets_[i] = (mu + multiplier * values[i]) * per_slack;
    }
  }
  const auto solve_for_step = [&] {
    primal = -lagrangian_gradient(point.multipliers);
    dual = offsets_;
    return solve_condensed(primal, dual);
  };
  if (factorized_ && rates_ == factorized_rates_ && solve_for_step()) return true;
  shift = regularize([&](double multiple) { return factorize(multiple) && solve_for_step(); });
  factorized_ = shift < infinity;
  factorized_rates_ = rates_;
  return factorized_;
}

bool KktStep::factorize(double multiple) {
  diagonal_ = multiple * curvature;
  Index i = rows;
  for (const Bound& bound : bounds) diagonal_[bound.variable] += rates_[i++];
  softness_ = rates_.head(rows).cwiseInverse();
  return system_.factorize(*hessian_, diagonal_, program_.jacobian, softness_);
}

// `dual_side` holds the offsets on entry. The bounds are folded into the diagonal.
bool KktStep::solve_condensed(Vector& primal_side, Vector& dual_side) {
  Index i = rows;
  for (const Bound& bound : bounds) primal_side[bound.variable] -= bound.sign * dual_side[i++];
  row_side_ = -dual_side.head(rows).cwiseProduct(softness_);
  if (!system_.solve(primal_side, row_side_)) return false;
  dual_side.head(rows) = row_side_;
  i = rows;
  for (const Bound& bound : bounds) {
    dual_side[i] += rates_[i] * bound.sign * primal_side[bound.variable];
    ++i;
  }
  return std::isfinite(primal_side.sum());
}

bool KktStep::solve(Vector& primal_side, Vector& dual_side) {
  dual_side.array() *= -rates_.array();
  return solve_condensed(primal_side, dual_side);
}

}  // namespace bmoll
