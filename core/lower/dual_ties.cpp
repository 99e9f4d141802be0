#include "core/lower/dual_ties.hpp"

#include <cmath>

#include "core/convex/solver.hpp"

namespace bmoll {
namespace {

/// A constraint whose slack is below this share of its terms is active.
constexpr double no_slack = 1e-11;
constexpr double choice_tolerance = 1e-10;

}  // namespace

// The gradient of the Lagrangian may not change along a free variable. Along one that is on a
// bound, it may by as much as the bound's multiplier can take up.
DualTies::DualTies(const LowerProgram& program, const Vector& y, const Vector& multipliers_in)
    : multipliers(multipliers_in),
      first_(multipliers.head(program.constraints.size())),
      no_curvature_(0 * diagonal_pattern(first_.size())) {
  const Index rows = first_.size();
  const Vector sizes = y.cwiseAbs() + Vector::Constant(y.size(), y.cwiseAbs().mean());
  const Vector terms = program.jacobian.cwiseAbs() * sizes;
  min.setZero(rows);
  max.setZero(rows);
  for (Index i = 0; i < rows; ++i) {
    if (program.equality[i]) min[i] = -infinity;
    if (program.equality[i] || first_[i] > 0 || program.constraints[i] >= -no_slack * terms[i])
      max[i] = infinity;
  }
  std::vector<Index> bound_of(y.size(), -1);
  Vector signs = Vector::Ones(y.size());
  Index place = rows;
  for (const Bound& bound : finite_bounds(program.min, program.max)) {
    const Index j = bound.variable;
    const double slack = std::abs(y[j] - (bound.sign < 0 ? program.min : program.max)[j]);
    if (multipliers[place] != 0 || slack <= no_slack * sizes[j]) {
      bound_of[j] = place;
      signs[j] = bound.fixed ? 0 : bound.sign;
    }
    ++place;
  }
  const SparseRows columns = program.jacobian.transpose();
  std::vector<Eigen::Triplet<double>> entries;
  for (Index j = 0; j < y.size(); ++j) {
    const std::size_t before = entries.size();
    for (SparseRows::InnerIterator entry(columns, j); entry; ++entry) {
      if (max[entry.col()] > 0 && signs[j] * entry.value() != 0)
        entries.emplace_back(bounds_.size(), entry.col(), signs[j] * entry.value());
    }
    if (entries.size() == before) continue;
    bounds_.push_back(bound_of[j]);
    equality.push_back(bound_of[j] < 0);
  }
  jacobian.resize(std::ssize(bounds_), rows);
  jacobian.setFromTriplets(entries.begin(), entries.end());
  room_.resize(jacobian.rows());
  for (Index i = 0; i < room_.size(); ++i) room_[i] = equality[i] ? 0 : multipliers[bounds_[i]];
  constraints = -room_;
  gradient.setZero(rows);
  quadratic = true;
  const double usual =
      multipliers.lpNorm<Eigen::Infinity>() + program.gradient.lpNorm<Eigen::Infinity>();
  least_size = 1e-6 * (first_.cwiseAbs().array() + (usual > 0 ? usual : 1));
}

bool DualTies::move(const Vector& z) {
  constraints = jacobian * (z - first_) - room_;
  return true;
}

Verdict DualTies::choose(TieRule rule, const SmoothFunction& function) {
  if (max.isZero(0)) return Verdict::solved;
  const auto count = std::ssize(bounds_) + std::ssize(finite_bounds(min, max));
  KktStep kkt(*this);
  FlatDirections flat(kkt, first_, Vector::Zero(count));
  double level = 0;
  Vector slope;
  if (!flat.prepare(first_)) return Verdict::not_solved;
  if (flat.sample().size() == 0) return Verdict::solved;
  if (!function(first_, level, slope)) return Verdict::undefined;
  tie = Tie::unseen;
  if (!flat.change(slope)) return Verdict::solved;

  Face face(flat);
  Vector chosen = first_;
  tie = Tie::seen;
  if (rule == TieRule::least_norm) {
    const QuasiNewton identity(Vector::Ones(chosen.size()));
    face.set_quadratic(Vector::Zero(chosen.size()), Vector::Zero(chosen.size()), identity);
    Vector unused;
    if (ConvexSolver(face).solve(chosen, unused, Barrier(), choice_tolerance) != Verdict::solved)
      return Verdict::not_solved;
  } else {
    const FaceMinimum minimum = minimize_on_face(face, function, first_, 1e6 * least_size);
    if (minimum.verdict != Verdict::solved) return minimum.verdict;
    chosen = minimum.z;
    if (minimum.searched) tie = Tie::searched;
  }
  move(chosen);
  multipliers.head(chosen.size()) = chosen;
  for (Index i = 0; i < constraints.size(); ++i) {
    if (!equality[i]) multipliers[bounds_[i]] = std::max(-constraints[i], 0.0);
  }
  return Verdict::solved;
}

}  // namespace bmoll
