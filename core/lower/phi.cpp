#include "core/lower/phi.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/convex/primal_dual.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

std::size_t worker_count(const Structure& structure, const Options& options) {
  if (!structure.thread_safe) return 1;
  return options.threads ? static_cast<std::size_t>(*options.threads) : available_cores();
}

}  // namespace

Phi::Phi(const Problem& problem, const Options& options, Monitor& monitor)
    : problem_(problem),
      linear_solver_(options.linear_solver),
      monitor_(monitor),
      workers_(worker_count(problem.structure(), options)) {
  precision_.objective_scales.setOnes(structure().lower.objective_count());
  workers_[0].follower = std::make_unique<Follower>(problem, linear_solver_);
}

void Phi::set_x(VectorIn x) {
  if (x_.size() == x.size() && x_ == x) return;
  x_ = x;
  ++stamp_;
}

Follower& Phi::follower(std::size_t worker) {
  Worker& own = workers_[worker];
  if (!own.follower) own.follower = std::make_unique<Follower>(problem_, linear_solver_);
  if (own.stamp != stamp_) {
    own.follower->set_x(x_);
    own.follower->program().least_size = least_size_;
  }
  own.stamp = stamp_;
  own.follower->program().common_hessian = common_hessian_;
  return *own.follower;
}

void Phi::evaluate(VectorIn x, Response& response, Need need) {
  Response* const one = &response;
  evaluate(x, std::span(&one, 1), need);
}

void Phi::evaluate(VectorIn x, std::span<Response* const> responses, Need need) {
  set_x(x);
  std::vector<Response*> stale;
  for (Response* response : responses) {
    if (response->stamp != stamp_ || response->need < need ||
        response->accuracy > precision_.tolerance) {
      stale.push_back(response);
    }
  }
  // Finding Y(x) empty is slow, and holds for all weights, so one response goes ahead to see.
  const std::size_t ahead = met_empty_set_ && stale.size() > 1 ? 1 : 0;
  if (ahead > 0) run(std::span(stale).first(1), need);
  // Batches of a fixed size, so that a failure leaves the same work done on any number of threads.
  const std::size_t batch = cost() > 1e4 ? 32 : 512;
  for (std::size_t first = ahead; first < stale.size(); first += batch) {
    monitor_.check();
    run(std::span(stale).subspan(first, std::min(batch, stale.size() - first)), need);
  }
}

void Phi::run(std::span<Response* const> responses, Need need) {
  std::vector<std::exception_ptr> errors(responses.size());
  const auto task = [&](std::size_t item, std::size_t worker) {
    Response& response = *responses[item];
    response.stamp = 0;
    try {
      follower(worker).respond(response, need, precision_);
      response.stamp = stamp_;
    } catch (...) {
      errors[item] = std::current_exception();
    }
  };
  const double began = monitor_.seconds();
  const double each = seconds_ / static_cast<double>(std::max<std::int64_t>(solves_, 1));
  const double expected = each * static_cast<double>(responses.size());
  // Starting a thread and its evaluator is only repaid by a few milliseconds of work.
  const bool shared =
      workers_.size() > 1 && responses.size() > 1 && expected > 1e-4 && seconds_ + expected > 3e-3;
  if (shared) {
    if (!pool_) pool_ = std::make_unique<ThreadPool>(workers_.size());
    pool_->run(responses.size(), task);
  } else {
    for (std::size_t item = 0; item < responses.size(); ++item) task(item, 0);
  }
  solves_ += static_cast<std::int64_t>(responses.size());
  seconds_ += monitor_.seconds() - began;
  for (const std::exception_ptr& error : errors) {
    try {
      if (error) std::rethrow_exception(error);
    } catch (const Failure& failure) {
      met_empty_set_ = met_empty_set_ || failure.status == Status::infeasible;
      throw;
    }
  }
}

void Phi::set_tolerance(double tolerance) {
  precision_.tolerance = std::max({tolerance, 1e-10, structure().gradient_accuracy});
}

void Phi::calibrate(const Vector& x) {
  smooth(0);
  least_size_.resize(0);
  centre_.multipliers.setZero();
  ++stamp_;
  const auto solve_centre = [&] {
    const Vector balanced = objective_scales().cwiseInverse();
    centre_.set_weights(balanced / balanced.sum());
    centre_.stamp = 0;
    evaluate(x, centre_, Need::values);
  };
  solve_centre();
  const Vector before = objective_scales();
  measure_objectives();
  if (before != objective_scales()) {
    ++stamp_;
    solve_centre();
  }
  // A response at zero has no size of its own, so later ones borrow from this one.
  Follower& first = follower(0);
  const Vector pulls = first.program().gradient_terms().cwiseQuotient(first.solver().curvature());
  least_size_ = 1e-6 * (centre_.y.cwiseAbs() + pulls);
  if (kinked()) measure_constraints();
  ++stamp_;
}

void Phi::measure_objectives() {
  const Index count = structure().lower.objective_count();
  if (count == 1) return;
  Evaluator& evaluator = follower(0).evaluator();
  Vector direction(structure().lower.size());
  Random random(0);
  for (double& entry : direction) entry = random.uniform(0.5, 1.5);
  const Vector no_multipliers = Vector::Zero(structure().lower.constraints.size());
  Vector product(direction.size());
  Vector first;
  Vector sizes(count);
  common_hessian_ = true;
  for (Index j = 0; j < count; ++j) {
    const Vector unit = Vector::Unit(count, j);
    sizes[j] =
        evaluator.hessian_product(unit, no_multipliers, direction, product) ? product.norm() : 0;
    if (j == 0) first = product;
    common_hessian_ = common_hessian_ && sizes[j] > 0 && product == first;
  }
  const bool far_apart = sizes.minCoeff() > 0 && sizes.maxCoeff() > 30 * sizes.minCoeff();
  precision_.objective_scales = far_apart ? Vector(sizes / sizes.maxCoeff()) : Vector::Ones(count);
}

void Phi::measure_constraints() {
  const auto& solver = dynamic_cast<const PrimalDual&>(follower(0).solver());
  Eigen::ArrayXd stiffness = solver.stiffness();
  // At the centre of a curved set its constraint has no slope, and seems infinitely far away.
  const double typical = solver.curvature().mean();
  const Constraints& constraints = structure().lower.constraints;
  for (Index i = 0; i < constraints.size() && !constraints.linear; ++i) {
    const double distance =
        std::sqrt(stiffness[i] / typical) * std::abs(solver.constraint_values()[i]);
    if (distance > 1e6 * (centre_.y.norm() + 1)) stiffness[i] = typical;
  }
  // Where Y(x) has no interior, multipliers are not unique and can be of any size.
  const Vector natural = centre_.multipliers.cwiseAbs().cwiseMin(10 * solver.natural_multipliers());
  const auto squares = natural.array().square();
  // How far each constraint is from its kink, in the units of the objective.
  Vector distances = stiffness * solver.constraint_values().array().square() + squares / stiffness;
  const auto middle = distances.begin() + distances.size() / 2;
  std::nth_element(distances.begin(), middle, distances.end());
  // Either measure alone misleads: a start on a kink or at zero, a far bound, an offset in y.
  const double low = std::min(*middle, solver.energy());
  const Vector terms = follower(0).program().gradient_terms();
  const double pull = terms.cwiseAbs2().cwiseQuotient(solver.curvature()).mean();
  const double high = std::max({*middle, solver.energy(), 0.01 * pull});
  energy_ = low > 1e-6 * high ? low : high;
  if (!(energy_ > 1e-30 * stiffness.mean())) energy_ = stiffness.mean();
  multiplier_scales_ = (energy_ * stiffness).sqrt();
  // The toll must stay a small part of phi, even if that measure is far too low.
  const double usual = (squares / stiffness).mean();
  toll_scales_ = ((energy_ + usual) * stiffness + squares).sqrt();
  const Vector reach = (energy_ / solver.curvature().array()).sqrt();
  least_size_ += 1e-4 * reach;

  upper_sizes_ = centre_.magnitudes + 0.03 * centre_.values.cwiseAbs();
  Vector by_x(x_.size());
  Vector by_y(reach.size());
  for (Index k = 0; k < upper_sizes_.size(); ++k) {
    if (follower(0).evaluator().upper_gradient(k, by_x, by_y))
      upper_sizes_[k] += by_y.cwiseAbs().dot(reach);
  }
}

void Phi::smooth(double width) {
  if (width == width_ || !kinked()) return;
  width_ = width;
  ++stamp_;
  const Constraints& constraints = structure().lower.constraints;
  const Index rows = constraints.size();
  Barrier& barrier = precision_.barrier;
  barrier.mu = width * width * energy_;
  barrier.relaxation.resize(0);
  precision_.tolls.resize(0);
  if (width == 0 || rows == 0) return;

  barrier.relaxation = 0.01 * barrier.mu * multiplier_scales_.head(rows).cwiseInverse();
  const double size = upper_sizes_.minCoeff();
  const auto count = static_cast<double>(multiplier_scales_.size());
  precision_.tolls = (0.01 * width * size / count) * toll_scales_.cwiseInverse();
  for (Index i = 0; i < rows; ++i) {
    if (constraints.equality[i]) barrier.relaxation[i] = precision_.tolls[i] = 0;
  }
  Index i = rows;
  for (const Bound& bound : finite_bounds(structure().lower.min, structure().lower.max)) {
    if (bound.fixed) precision_.tolls[i] = 0;
    ++i;
  }
}

bool Phi::has_room() {
  if (!kinked() || structure().lower.constraints.size() == 0) return true;
  constexpr double width = 0.01;
  Response rounded(centre_.weights, centre_);
  smooth(width);
  const Vector tolls = precision_.tolls;
  bool roomy = false;
  try {
    evaluate(x_, rounded, Need::values);
    roomy = (tolls.array() > 0)
                .select(rounded.multipliers.cwiseQuotient(toll_scales_), 0.0)
                .maxCoeff() < 30;
  } catch (const Failure& failure) {
    roomy = failure.status == Status::evaluation_failed;
  }
  smooth(0);
  return roomy;
}

bool Phi::can_keep(std::size_t responses) const {
  const auto size = static_cast<double>(structure().lower.size());
  return static_cast<double>(responses) * size * size <= 2e7;
}

double Phi::cost() const {
  const auto size = static_cast<double>(structure().lower.size());
  const double linear = size + static_cast<double>(structure().upper.size());
  return structure().hessian_form == HessianForm::dense ? linear + size * size * (size + 30) / 1000
                                                        : linear;
}

Vector Phi::lower_values(VectorIn x, const Response& response) {
  set_x(x);
  Evaluator& evaluator = follower(0).evaluator();
  evaluator.set_y(response.y);
  Vector values(response.weights.size());
  if (!evaluator.lower_values(values)) {
    throw Failure(Status::evaluation_failed, evaluator.why_undefined());
  }
  return values;
}

std::vector<ActiveConstraint> Phi::active_constraints(std::span<Response* const> responses,
                                                      const Vector& masses) const {
  if (!kinked()) return {};
  Vector means = Vector::Zero(multiplier_scales_.size());
  Vector shares = means;
  for (Index k = 0; k < masses.size(); ++k) {
    const Response& response = *responses[k];
    means += masses[k] * objective_scales().dot(response.weights) * response.multipliers;
    const auto active = response.multipliers.array().abs() > 1e-12 * multiplier_scales_.array();
    shares += masses[k] * active.cast<double>().matrix();
  }
  const Level& lower = structure().lower;
  const Index rows = lower.constraints.size();
  const std::vector<Bound> bounds = finite_bounds(lower.min, lower.max);
  const auto name = [&](Index i) {
    if (i < rows) {
      return lower.constraints.name ? lower.constraints.name(i)
                                    : fmt::format("constraint {}", i + 1);
    }
    const Bound& bound = bounds[i - rows];
    const char* inequality = bound.sign < 0 ? ">=" : "<=";
    return fmt::format("{} {} {}", lower.variable_name(bound.variable),
                       bound.fixed ? "==" : inequality,
                       (bound.sign < 0 ? lower.min : lower.max)[bound.variable]);
  };
  std::vector<ActiveConstraint> active;
  for (Index i = 0; i < means.size(); ++i) {
    if (i < rows && lower.constraints.equality[i]) shares[i] = 1;
    if (shares[i] > 0) active.push_back({name(i), means[i], std::min(shares[i], 1.0)});
  }
  return active;
}

}  // namespace bmoll
