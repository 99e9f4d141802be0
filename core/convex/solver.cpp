#include "core/convex/solver.hpp"

#include <algorithm>
#include <cmath>

#include "core/convex/evidence.hpp"
#include "core/convex/feasibility.hpp"

namespace bmoll {
namespace {

/// A solution this many first sizes away, with a singular Hessian, may be a point of a ray.
constexpr double suspect_distance = 5;
/// The same where only variables without any curvature can be on one.
constexpr double suspect_flat_distance = 1e4;
/// A Hessian with a relative pivot below this may be singular, for all that it factorized.
constexpr double suspect_pivot = 1e-4;

}  // namespace

ConvexSolver::ConvexSolver(ConvexProgram& program)
    : program_(program),
      unconstrained_(program.unconstrained()),
      newton_(program),
      kkt_(program),
      test_(kkt_) {}

Verdict ConvexSolver::solve(Vector& z, Vector& multipliers, const Barrier& barrier,
                            double tolerance) {
  by_newton_ = unconstrained_;
  if (by_newton_) {
    const Verdict verdict = newton_.solve(z, tolerance);
    if (verdict != Verdict::not_solved) return verdict;
    by_newton_ = false;
  }
  tolerance_ = tolerance;
  kkt_.begin(barrier);
  point_.z =
      (unconstrained_ ? newton_.best_start() : z).cwiseMax(program_.min).cwiseMin(program_.max);
  point_.multipliers = multipliers;
  if (multipliers.size() != kkt_.count) point_.multipliers.setZero(kkt_.count);
  point_.slacks.setZero(kkt_.count);
  test_.first_size.resize(0);
  test_.least_size = 1e-5 * point_.z.cwiseAbs();
  if (program_.least_size.size() > 0) test_.least_size += program_.least_size;

  if (!ActiveSet(kkt_, test_).solve(point_, false, tolerance)) {
    const Verdict verdict = solve_from_afar(z.cwiseMax(program_.min).cwiseMin(program_.max));
    if (verdict != Verdict::solved) return verdict;
  }
  // A quadratic has the same rays from every point, and the start has more digits.
  const bool anywhere = program_.quadratic && program_.linear_constraints;
  const bool definite = anywhere && kkt_.shift == 0 && kkt_.hessian().least_pivot() > suspect_pivot;
  if (test_.has_run_off(point_.z, definite ? suspect_flat_distance : suspect_distance)) {
    if (finds_ray(anywhere ? z : point_.z, {})) return Verdict::no_minimum;
    // That has moved the program, and may have spoilt the factorization.
    kkt_.begin(barrier);
    if (!ActiveSet(kkt_, test_).solve(point_, false, tolerance)) return Verdict::not_solved;
  }
  accuracy_ = test_.step_size();
  z = point_.z;
  multipliers = point_.multipliers;
  return Verdict::solved;
}

Verdict ConvexSolver::solve_from_afar(Vector z) {
  if (kkt_.rows > 0 && !program_.move_constraints(z)) {
    // A constraint, too, may be undefined on a bound.
    const Vector margins = 0.1 * (program_.max - program_.min).cwiseMin(z.cwiseAbs().cwiseMax(1.0));
    z = z.cwiseMax(program_.min + margins).cwiseMin(program_.max - margins);
  }
  const auto ends_solved = [&](CentralPath& path) {
    const bool solved = path.follow(z);
    point_ = path.point;
    return solved;
  };
  CentralPath first(kkt_, test_, CentralPath::Start::anywhere, tolerance_);
  if (ends_solved(first)) return Verdict::solved;
  // The last iterate is the better start, unless it has run off.
  if (first.last_move.size() > 0 &&
      kkt_.scaling.lengths.maxCoeff() <= first.first_lengths.maxCoeff()) {
    z = point_.z;
  }
  const Verdict phase_one = find_feasible(z, first.first_lengths);
  // Constraints that are only just inconsistent get a second chance too.
  if (phase_one != Verdict::solved && !is_feasible(z)) return phase_one;
  CentralPath second(kkt_, test_, CentralPath::Start::feasible, tolerance_);
  if (ends_solved(second)) return Verdict::solved;
  return phase_one == Verdict::infeasible ? phase_one : explain_failure(z, second.last_move);
}

bool ConvexSolver::is_feasible(const Vector& z) {
  if (kkt_.rows == 0) return true;
  if (!program_.move_constraints(z)) return false;
  Vector values = program_.constraints;
  if (kkt_.barrier().relaxation.size() > 0) values -= kkt_.barrier().relaxation;
  return meets_constraints(program_, z, values);
}

/// Moves z to the relative interior of the feasible set.
Verdict ConvexSolver::find_feasible(Vector& z, const Vector& first_lengths) {
  if (unconstrained_) return Verdict::solved;
  if (kkt_.rows > 0 && !program_.move_constraints(z)) return Verdict::undefined;
  Vector lengths = Scaling::lengths_at(program_, z);
  if (first_lengths.size() > 0) lengths = lengths.cwiseMax(1e-5 * first_lengths);
  FeasibilityProgram phase_one(program_, z, lengths, kkt_.barrier().relaxation);
  const Barrier none;
  KktStep newton(phase_one);
  newton.begin(none);
  KktTest test(newton);
  test.least_size = 1e-5 * phase_one.start.cwiseAbs() + phase_one.least_size;
  CentralPath path(newton, test, CentralPath::Start::anywhere, 1e-10);
  const bool solved = path.follow(phase_one.start);
  if (path.point.z.size() == 0) return Verdict::undefined;
  z = path.point.z.head(z.size());
  if (!solved) return Verdict::not_solved;
  return phase_one.is_violated(path.point.z) ? Verdict::infeasible : Verdict::solved;
}

bool ConvexSolver::finds_ray(const Vector& feasible, std::vector<Vector> directions) {
  if (!program_.move(feasible)) return false;
  const Vector sizes = Scaling::lengths_at(program_, feasible) + 1e-5 * feasible.cwiseAbs();
  directions.push_back(steepest_ray(program_, feasible, sizes));
  return std::ranges::any_of(directions, [&](const Vector& direction) {
    return falls_without_end(program_, feasible, direction, sizes);
  });
}

Verdict ConvexSolver::explain_failure(const Vector& feasible, const Vector& last_move) {
  if (!program_.move(feasible)) return Verdict::undefined;
  if (program_.strictly_convex) return Verdict::not_solved;
  if (curves_down(program_, feasible, Vector::Zero(kkt_.rows))) return Verdict::not_convex;
  if (last_move.size() == 0) return Verdict::not_solved;
  if (finds_ray(feasible, {last_move, point_.z - feasible})) return Verdict::no_minimum;
  const bool curved_down =
      is_feasible(point_.z) && curves_down(program_, point_.z, point_.multipliers.head(kkt_.rows));
  return curved_down ? Verdict::not_convex : Verdict::not_solved;
}

bool ConvexSolver::solve_kkt(Vector& primal, Vector& dual) {
  return by_newton_ ? newton_.hessian().solve(primal) : kkt_.solve_unbiased(primal, dual);
}

const Vector& ConvexSolver::curvature() const {
  return by_newton_ ? newton_.curvature() : kkt_.curvature;
}

bool ConvexSolver::may_tie() {
  if (program_.strictly_convex) return false;
  if (!by_newton_ && kkt_.count > 0) {
    const Vector negligible = test_.negligible_multipliers(point_);
    const auto weak = kkt_.equality.array() == 0 && point_.slacks.array() == 0 &&
                      point_.multipliers.array() <= negligible.array();
    const bool interior = (point_.slacks.array() * point_.multipliers.array() > 0).any();
    if (weak.any() || interior) return true;
  }
  if (!by_newton_ && !kkt_.proximal.isZero(0)) return kkt_.compliance() > 1 / suspect_pivot;
  DefiniteSolver& hessian = by_newton_ ? newton_.hessian() : kkt_.hessian();
  if (hessian.least_pivot() > suspect_pivot) return false;
  const auto solve = [&](Vector& side) { return hessian.solve(side); };
  return (by_newton_ ? compliance(curvature(), solve) : kkt_.compliance()) >
         1 / program_.hessian_rounding();
}

}  // namespace bmoll
