#include "core/convex/kkt_step.hpp"

#include <cmath>

#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

/// How much stiffer than the objective a constraint is made, at most and at least.
constexpr double hardest = 1e10;
constexpr double softest = 1e-60;

BMOLL_VECTORIZED void linearize_complementarity(
    Index count, double mu, const double* __restrict equality, const double* __restrict stiffness,
    const double* __restrict values, const double* __restrict slacks,
    const double* __restrict multipliers, double* __restrict rates, double* __restrict offsets) {
  for (Index i = 0; i < count; ++i) {
    const double multiplier = multipliers[i];
    const double most = hardest * stiffness[i];
    const double per_slack = most / (most * slacks[i] + multiplier);
    const double tight = slacks[i] == 0 ? multiplier : 0;
    const bool held = equality[i] + std::abs(tight) > 0;
    const double rate = multiplier == 0 ? softest * stiffness[i] : multiplier * per_slack;
    const double offset = multiplier == 0 ? 0 : (mu + multiplier * values[i]) * per_slack;
    rates[i] = held ? most : rate;
    offsets[i] = held ? most * values[i] : offset;
  }
}

}  // namespace

KktStep::KktStep(ConvexProgram& program)
    : rows(static_cast<Index>(program.equality.size())),
      bounds(program.min, program.max),
      count(rows + bounds.size()),
      equality(count),
      values(count),
      stiffness(count),
      program_(program),
      rates_(count),
      offsets_(count) {
  for (Index i = 0; i < rows; ++i) equality[i] = program.equality[i] ? 1 : 0;
  equality.tail(bounds.size()) = bounds.fixed();
}

void KktStep::begin(const Barrier& barrier) {
  barrier_ = &barrier;
  hessian_ = nullptr;
}

void KktStep::measure_bounds(const Vector& z) {
  bounds.for_each_run([&](Index row, Index variable, Index length, double sign) {
    const Vector& at = sign < 0 ? program_.min : program_.max;
    values.segment(rows + row, length) =
        sign * (z.segment(variable, length) - at.segment(variable, length));
  });
}

bool KktStep::move(const Vector& z) {
  if (!program_.move(z)) return false;
  values.head(rows) = program_.constraints;
  if (barrier_->relaxation.size() > 0) values.head(rows) -= barrier_->relaxation;
  measure_bounds(z);
  return true;
}

bool KktStep::take_hessian(const Vector& multipliers) {
  if (hessian_ != nullptr && program_.quadratic && program_.linear_constraints) return true;
  factorized_ = false;
  hessian_ = program_.hessian(multipliers.head(rows));
  if (hessian_ == nullptr) return false;
  const double slope = program_.gradient.norm();
  curved = curvature_scale(*hessian_, slope > 0 ? slope : 1, curvature);
  const double typical = rows > 0 ? curvature.mean() : 0;
  for (Index i = 0; i < rows; ++i) {
    double give = 0;
    for (SparseRows::InnerIterator entry(program_.jacobian, i); entry; ++entry) {
      give += entry.value() * entry.value() / curvature[entry.col()];
    }
    stiffness[i] = give > 0 ? 1 / give : typical;
  }
  bounds.gather(curvature, false, stiffness.tail(bounds.size()));
  return true;
}

bool KktStep::concave() const {
  Vector diagonal;
  hessian_->diagonal(diagonal);
  return diagonal.minCoeff() < -1e-7 * diagonal.cwiseAbs().maxCoeff();
}

void KktStep::descent_direction(const Vector& multipliers, Vector& direction) const {
  direction = -program_.gradient;
  if (rows > 0) direction.noalias() -= program_.jacobian.transpose() * multipliers.head(rows);
  bounds.scatter(multipliers.tail(bounds.size()), true, -1, direction);
}

Vector KktStep::change(const Vector& direction) const {
  Vector result(count);
  if (rows > 0) result.head(rows) = program_.jacobian * direction;
  bounds.gather(direction, true, result.tail(bounds.size()));
  return result;
}

Vector KktStep::reach(const Vector& sizes) const {
  Vector result(count);
  if (rows > 0) result.head(rows) = program_.jacobian.cwiseAbs() * sizes;
  bounds.gather(sizes, false, result.tail(bounds.size()));
  return result;
}

bool KktStep::compute(const PrimalDualPoint& point, double mu) {
  linearize_complementarity(count, mu, equality.data(), stiffness.data(), values.data(),
                            point.slacks.data(), point.multipliers.data(), rates_.data(),
                            offsets_.data());
  const auto solve_for_step = [&] {
    descent_direction(point.multipliers, primal);
    dual = offsets_;
    return solve_condensed(primal, dual);
  };
  if (factorized_ && rates_ == factorized_rates_ && solve_for_step()) return true;
  shift = regularize([&](double multiple) { return factorize(multiple) && solve_for_step(); });
  factorized_ = shift < infinity && program_.quadratic && mu == 0;
  if (factorized_) factorized_rates_ = rates_;
  return shift < infinity;
}

bool KktStep::factorize(double multiple) {
  diagonal_ = multiple * curvature;
  bounds.scatter(rates_.tail(bounds.size()), false, 1, diagonal_);
  softness_ = rates_.head(rows).cwiseInverse();
  return system_.factorize(*hessian_, diagonal_, program_.jacobian, softness_);
}

// `dual_side` holds the offsets on entry. The bounds are folded into the diagonal.
bool KktStep::solve_condensed(Vector& primal_side, Vector& dual_side) {
  bounds.scatter(dual_side.tail(bounds.size()), true, -1, primal_side);
  row_side_ = -dual_side.head(rows).cwiseProduct(softness_);
  if (!system_.solve(primal_side, row_side_)) return false;
  dual_side.head(rows) = row_side_;
  bounds.for_each_run([&](Index row, Index variable, Index length, double sign) {
    dual_side.segment(rows + row, length) +=
        sign *
        rates_.segment(rows + row, length).cwiseProduct(primal_side.segment(variable, length));
  });
  return std::isfinite(primal_side.sum());
}

bool KktStep::solve(Vector& primal_side, Vector& dual_side) {
  dual_side.array() *= -rates_.array();
  return solve_condensed(primal_side, dual_side);
}

}  // namespace bmoll
