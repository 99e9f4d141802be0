#include "core/convex/kkt_step.hpp"

#include <cmath>

#include "core/support/checkpoint.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

/// How much stiffer than the objective an inactive constraint is.
constexpr double softest = 1e-60;
/// Curvature counts as none if it changes the slope by less than this share over a whole length.
constexpr double negligible_curvature = 1e-4;
/// A relative error in a Newton step that does not slow convergence.
constexpr double harmless_error = 1e-6;

BMOLL_VECTORIZED void linearize_complementarity(
    Index count, double mu, double hardest, const double* __restrict equality,
    const double* __restrict stiffness, const double* __restrict values,
    const double* __restrict slacks, const double* __restrict multipliers, double* __restrict rates,
    double* __restrict offsets) {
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

KktStep::KktStep(ConvexProgram& program_in)
    : program(program_in),
      rows(static_cast<Index>(program.equality.size())),
      bounds(program.min, program.max),
      count(rows + bounds.size()),
      equality(count),
      values(count),
      stiffness(count),
      rates_(count),
      offsets_(count) {
  for (Index i = 0; i < rows; ++i) equality[i] = program.equality[i] ? 1 : 0;
  equality.tail(bounds.size()) = bounds.fixed();
}

void KktStep::begin(const Barrier& barrier) {
  barrier_ = &barrier;
  hessian_ = nullptr;
  regularization = {};
  factorized_ = false;
  refines_steps_ = true;
  shift = 0;
}

void KktStep::measure_bounds(const Vector& z) {
  bounds.for_each_run([&](Index row, Index variable, Index length, double sign) {
    const Vector& at = sign < 0 ? program.min : program.max;
    values.segment(rows + row, length) =
        sign * (z.segment(variable, length) - at.segment(variable, length));
  });
}

bool KktStep::move(const Vector& z) {
  checkpoint();
  if (!program.move(z)) return false;
  values.head(rows) = program.constraints;
  if (barrier_->relaxation.size() > 0) values.head(rows) -= barrier_->relaxation;
  measure_bounds(z);
  z_ = z;
  gradient = program.gradient;
  terms = program.gradient_terms();
  if (barrier_->proximal.size() > 0) {
    gradient += barrier_->proximal.cwiseProduct(z - barrier_->centre);
  }
  return true;
}

double KktStep::objective() const {
  if (barrier_->proximal.size() == 0) return program.value();
  return program.value() + barrier_->proximal.dot((z_ - barrier_->centre).cwiseAbs2()) / 2;
}

bool KktStep::take_hessian(const Vector& multipliers) {
  if (hessian_ != nullptr && program.quadratic && program.linear_constraints) return true;
  if (hessian_ == nullptr) scaling.measure_lengths(program, z_);
  factorized_ = false;
  hessian_ = program.hessian(multipliers.head(rows));
  if (hessian_ == nullptr) return false;
  choose_curvature();
  return true;
}

void KktStep::rescale() {
  factorized_ = false;
  scaling.measure_lengths(program, z_);
  choose_curvature();
}

void KktStep::choose_stiffness() {
  const double typical = rows > 0 ? curvature.mean() : 0;
  for (Index i = 0; i < rows; ++i) {
    double give = 0;
    for (SparseRows::InnerIterator entry(program.jacobian, i); entry; ++entry) {
      give += entry.value() * entry.value() / curvature[entry.col()];
    }
    stiffness[i] = give > 0 ? 1 / give : typical;
  }
  bounds.gather(curvature, false, stiffness.tail(bounds.size()));
}

void KktStep::choose_curvature() {
  hessian_->diagonal(diagonal);
  diagonal = diagonal.cwiseAbs();
  scaling.measure_forces(program, z_, terms, diagonal);
  curvature = scaling.forces.cwiseQuotient(scaling.lengths);
  const double share = program.strictly_convex ? 0 : negligible_curvature;
  const auto curved = diagonal.array() > share * curvature.array();
  flat = !curved.all();
  curvature = curved.select(diagonal, curvature);
  choose_stiffness();
}

void KktStep::add_normals(const Vector& multipliers, bool with_signs, double factor,
                          Vector& sum) const {
  for (Index i = 0; i < rows; ++i) {
    const double multiple = factor * multipliers[i];
    if (multiple == 0) continue;
    for (SparseRows::InnerIterator entry(program.jacobian, i); entry; ++entry) {
      sum[entry.col()] += multiple * (with_signs ? entry.value() : std::abs(entry.value()));
    }
  }
  bounds.scatter(multipliers.tail(bounds.size()), with_signs, factor, sum);
}

void KktStep::descent_direction(const Vector& multipliers, Vector& direction) const {
  direction = -gradient;
  add_normals(multipliers, true, -1, direction);
}

Vector KktStep::multipliers_within(const Vector& forces) const {
  Vector result = Vector::Constant(count, infinity);
  for (Index i = 0; i < rows; ++i) {
    for (SparseRows::InnerIterator entry(program.jacobian, i); entry; ++entry) {
      if (entry.value() == 0) continue;
      result[i] = std::min(result[i], forces[entry.col()] / std::abs(entry.value()));
    }
  }
  bounds.gather(forces, false, result.tail(bounds.size()));
  return result;
}

Vector KktStep::change(const Vector& direction) const {
  Vector result(count);
  if (rows > 0) result.head(rows) = program.jacobian * direction;
  bounds.gather(direction, true, result.tail(bounds.size()));
  return result;
}

Vector KktStep::reach(const Vector& sizes) const {
  Vector result(count);
  if (rows > 0) result.head(rows) = program.jacobian.cwiseAbs() * sizes;
  bounds.gather(sizes, false, result.tail(bounds.size()));
  return result;
}

bool KktStep::compute(const PrimalDualPoint& point, double mu, const Vector& residual) {
  linearize_complementarity(count, mu, regularization.hardest, equality.data(), stiffness.data(),
                            values.data(), point.slacks.data(), point.multipliers.data(),
                            rates_.data(), offsets_.data());
  const auto solve_for_step = [&] {
    primal = residual;
    dual = offsets_;
    if (!solve_condensed(primal, dual, refines_steps_)) return false;
    // Under a barrier the matrix changes gradually, and each step corrects the last one's error.
    refines_steps_ = refines_steps_ && !(mu > 0 && system_.unrefined_error() < harmless_error);
    return true;
  };
  if (factorized_ && shift >= regularization.least_shift && rates_ == factorized_rates_ &&
      solve_for_step())
    return true;
  shift = regularize([&](double multiple) {
    shift = multiple;
    return multiple >= regularization.least_shift && factorize(multiple) && solve_for_step();
  });
  factorized_ = shift < infinity && program.quadratic && mu == 0;
  if (factorized_) factorized_rates_ = rates_;
  return shift < infinity;
}

bool KktStep::factorize(double multiple) {
  proximal = multiple * curvature;
  // The barrier's own proximal term is as small as the barrier, and more would swamp both.
  if (flat && barrier_->proximal.size() == 0) {
    proximal += (regularization.least_curvature * curvature - diagonal).cwiseMax(0.0);
  }
  added_ = proximal;
  if (barrier_->proximal.size() > 0) added_ += barrier_->proximal;
  bounds.scatter(rates_.tail(bounds.size()), false, 1, added_);
  softness_ = rates_.head(rows).cwiseInverse();
  const double singular = program.strictly_convex ? smallest_pivot : program.hessian_rounding();
  return system_.factorize(*hessian_, added_, program.jacobian, softness_,
                           multiple == 0 ? singular : 0, regularized());
}

// `dual_side` holds the offsets on entry. The bounds are folded into the diagonal.
bool KktStep::solve_condensed(Vector& primal_side, Vector& dual_side, bool refined) {
  bounds.scatter(dual_side.tail(bounds.size()), true, -1, primal_side);
  row_side_ = -dual_side.head(rows).cwiseProduct(softness_);
  if (!system_.solve(primal_side, row_side_, refined)) return false;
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

double KktStep::compliance() {
  return bmoll::compliance(curvature, [&](Vector& side) {
    Vector dual_side = Vector::Zero(count);
    return solve(side, dual_side);
  });
}

// Each round is a proximal step from the last one's solution.
bool KktStep::solve_unbiased(Vector& primal_side, Vector& dual_side) {
  if (!regularized() || proximal.isZero(0)) return solve(primal_side, dual_side);
  const Vector first = primal_side;
  const Vector second = dual_side;
  if (!solve(primal_side, dual_side)) return false;
  for (int round = 0; round < 2; ++round) {
    primal_side = first + proximal.cwiseProduct(primal_side);
    dual_side = second;
    if (!solve(primal_side, dual_side)) return false;
  }
  return true;
}

}  // namespace bmoll
