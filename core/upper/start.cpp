#include "core/upper/start.hpp"

#include <algorithm>
#include <cmath>

#include "core/upper/descent.hpp"

namespace bmoll {
namespace {

/// Half the sum of the squared violations of the lower constraints, as a function of (x, y).
class Violation final : public Target {
 public:
  explicit Violation(const Problem& problem)
      : structure_(problem.structure()),
        evaluator_(problem.evaluator()),
        jacobian_(structure_.lower.constraints.jacobian) {}

  void evaluate(const Vector& z, Pieces& pieces) override {
    const Index n = structure_.upper.size();
    const Constraints& constraints = structure_.lower.constraints;
    evaluator_->set_x(z.head(n));
    evaluator_->set_y(z.tail(z.size() - n));
    Vector values(constraints.size());
    require(
        evaluator_->lower_constraints(values) &&
        evaluator_->lower_jacobian(Eigen::Map<Vector>(jacobian_.valuePtr(), jacobian_.nonZeros())));
    if (scales_.size() == 0) {
      const Vector norms = jacobian_.cwiseAbs() * Vector::Ones(jacobian_.cols());
      scales_ = (norms.array() > 0).select(norms.cwiseInverse(), 1.0);
    }
    for (Index i = 0; i < values.size(); ++i) {
      values[i] *= scales_[i];
      if (!constraints.equality[i]) values[i] = std::max(values[i] + margin, 0.0);
    }
    pieces.resize(z.size(), 1);
    pieces.values[0] = values.squaredNorm() / 2;
    pieces.magnitudes[0] = 0;
    values.array() *= scales_.array();
    require(evaluator_->lower_constraint_pullback(values, pieces.gradients.col(0).head(n)));
    pieces.gradients.col(0).tail(z.size() - n) = jacobian_.transpose() * values;
  }

  double margin = 0;  ///< How far inside each inequality to aim.

 private:
  void require(bool defined) {
    if (!defined) throw Failure(Status::evaluation_failed, evaluator_->why_undefined());
  }

  const Structure& structure_;
  std::unique_ptr<Evaluator> evaluator_;
  SparseRows jacobian_;
  Vector scales_;
};

bool calibrates(Phi& phi, const Vector& x) {
  try {
    phi.calibrate(x);
    return true;
  } catch (const Failure& failure) {
    if (failure.status != Status::infeasible && !failure.flat) throw;
    return false;
  }
}

/// A logarithm or a quotient is often undefined on the very bound that the start defaults to.
bool step_off_bounds(Region& region, Phi& phi, Vector& x) {
  const double size = typical_size(x, region.min, region.max);
  const Vector margins = 0.01 * (region.max - region.min).cwiseMin(size);
  const Vector inside =
      (x.array() <= region.min.array())
          .select(x + margins, (x.array() >= region.max.array()).select(x - margins, x));
  if (inside == x) return false;
  try {
    const Vector point = region.project(inside);
    phi.calibrate(point);
    x = point;
    return true;
  } catch (const Failure&) {
    return false;
  }
}

/// Minimizes the violation from x, and then from a few random points, as it may have local minima.
bool find_feasible(const Problem& problem, Phi& phi, Monitor& monitor, Vector& x) {
  const Structure& structure = problem.structure();
  const std::unique_ptr<Region> region =
      Region::create(problem, {structure.lower.min, structure.lower.max, false});
  Random random(0);
  for (int attempt = 0; attempt < (phi.cost() < 1000 ? 8 : 1); ++attempt) {
    Vector z(region->min.size());
    z << (attempt == 0 ? x : random_point(structure.upper, random)), structure.lower.start;
    z = region->project(z);
    Violation violation(problem);
    Pieces first;
    violation.evaluate(z, first);
    for (const double share : {0.1, 1e-3, 1e-6, 0.0}) {
      violation.margin = share * std::sqrt(first.values[0] /
                                           static_cast<double>(structure.lower.constraints.size()));
      // The search is no part of the user's iterations.
      Monitor silent(Options(), Formulation::opt, {});
      const Vector metric =
          Vector::Constant(z.size(), std::pow(typical_size(z, region->min, region->max), -2));
      z = Descent(violation, *region,
                  {silent, 300, not_a_number, structure.gradient_accuracy, false}, z, metric)
              .run(1e-6, Scrutiny::verified)
              .z;
      monitor.check();
      if (calibrates(phi, z.head(x.size()))) {
        x = z.head(x.size());
        return true;
      }
    }
  }
  return false;
}

}  // namespace

Vector random_point(const Level& level, Random& random) {
  Vector point(level.size());
  for (Index j = 0; j < point.size(); ++j) {
    const double reach = 10 * std::max(1.0, std::abs(level.start[j]));
    const bool has_min = level.min[j] > -infinity;
    const bool has_max = level.max[j] < infinity;
    const double open_low = has_max ? level.max[j] - reach : level.start[j] - reach / 2;
    const double low = has_min ? level.min[j] : open_low;
    point[j] = random.uniform(low, has_max ? level.max[j] : low + reach);
  }
  return point;
}

void calibrate_at(Phi& phi, const Vector& x) {
  try {
    phi.calibrate(x);
  } catch (const Failure& failure) {
    if (failure.status != Status::evaluation_failed) throw;
    const Level& upper = phi.structure().upper;
    const Vector start = upper.start.cwiseMax(upper.min).cwiseMin(upper.max);
    double reached = 0;
    double stride = 0;
    for (int attempt = 0; attempt < 200 && reached < 1; ++attempt) {
      const double next = std::min(1.0, reached + stride);
      try {
        phi.calibrate(next == 1 ? x : Vector(start + next * (x - start)));
        reached = next;
        stride = attempt == 0 ? 0.5 : 2 * stride;
      } catch (const Failure&) {
        stride /= 4;
        if (stride < 1e-6) break;
      }
    }
    if (reached < 1) throw;
  }
}

void settle_start(const Problem& problem, Region& region, Phi& phi, Monitor& monitor, Vector& x) {
  x = region.project(x);
  try {
    phi.calibrate(x);
  } catch (Failure& failure) {
    if (failure.status == Status::infeasible) {
      if (find_feasible(problem, phi, monitor, x)) return;
      failure.message += ", and a search found no x at which it has one";
    } else if (failure.status == Status::evaluation_failed) {
      if (step_off_bounds(region, phi, x)) return;
    } else if (failure.flat) {
      Random random(0);
      Vector nudged = x;
      const double size = typical_size(x, region.min, region.max);
      for (double& entry : nudged) entry += size * random.uniform(0.005, 0.01);
      for (const Vector& point : {region.project(nudged), region.project(2 * x - nudged)}) {
        if (!calibrates(phi, point)) continue;
        x = point;
        return;
      }
    }
    throw;
  }
}

}  // namespace bmoll
