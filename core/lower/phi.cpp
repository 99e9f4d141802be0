#include "core/lower/phi.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/convex/evidence.hpp"

namespace bmoll {

std::size_t worker_count(const Structure& structure, const Options& options) {
  if (!structure.thread_safe) return 1;
  return options.threads ? static_cast<std::size_t>(*options.threads) : available_cores();
}

namespace {

double evaluation_cost(const Structure& structure, double followers) {
  const auto size = static_cast<double>(structure.lower.size());
  double own = size + static_cast<double>(structure.upper.size());
  if (structure.hessian_form == HessianForm::dense) own += size * size * (size + 30) / 1000;
  // The same by columns, for the dense blocks of a sparse matrix.
  for (Index j = 0; j < structure.hessian_pattern.outerSize(); ++j) {
    const auto length = static_cast<double>(structure.hessian_pattern.col(j).nonZeros());
    if (length > 8) own += 3 * length * (length + 20) / 1000;
  }
  // The very fine scans of a tiny problem are not for each of thousands.
  return std::max(own, std::min(followers * own, 64.0));
}

}  // namespace

Phi::Phi(const Problem& problem, const Options& options, Monitor& monitor, TieRule tie_rule,
         Index followers)
    : problem_(problem),
      linear_solver_(options.linear_solver),
      monitor_(monitor),
      followers_(static_cast<double>(followers)),
      cost_(evaluation_cost(problem.structure(), followers_)),
      workers_(worker_count(problem.structure(), options)) {
  precision_.tie_rule = tie_rule;
  precision_.objective_scales.setOnes(structure().lower.objective_count());
  weight_scaling_ = WeightScaling(precision_.objective_scales);
  smoothing_shifts_.setZero(UpperFunctions::count_of(structure()));
  if (structure().coupling.size() > 0) {
    std::vector<Index> objectives(structure().upper.objective_count());
    std::iota(objectives.begin(), objectives.end(), 0);
    centre_.watch(objectives);
  }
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
    own.follower->evaluator().set_smoothing(upper_width_);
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
  if (workers_.size() > 1 && responses.size() > 1 && is_worth_sharing(seconds_, expected)) {
    if (!pool_) pool_ = std::make_unique<ThreadPool>(workers_.size());
    pool_->run(responses.size(), task);
  } else {
    for (std::size_t item = 0; item < responses.size(); ++item) task(item, 0);
  }
  solves_ += static_cast<std::int64_t>(responses.size());
  seconds_ += monitor_.seconds() - began;
  for (const Response* response : responses) gravest_tie_ = std::max(gravest_tie_, response->tie);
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

bool Phi::can_keep(std::size_t responses) const {
  const auto size = static_cast<double>(structure().lower.size());
  return followers_ * static_cast<double>(responses) * size * size <= 2e7;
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

Vector Phi::lower_constraints(VectorIn x, const Response& response) {
  set_x(x);
  Evaluator& evaluator = follower(0).evaluator();
  evaluator.set_y(response.y);
  Vector values(structure().lower.constraints.size());
  if (values.size() > 0 && !evaluator.lower_constraints(values)) values.setConstant(not_a_number);
  return values;
}

double Phi::feasible_value(VectorIn x, const Vector& y, const Vector& weights) {
  set_x(x);
  Evaluator& evaluator = follower(0).evaluator();
  evaluator.set_y(y);
  const Constraints& constraints = structure().lower.constraints;
  Vector values(constraints.size());
  if (values.size() > 0 && (std::ranges::count(constraints.equality, true) > 0 ||
                            !evaluator.lower_constraints(values) || values.maxCoeff() > 0)) {
    return infinity;
  }
  values.resize(weights.size());
  return evaluator.lower_values(values) ? weights.dot(values) : infinity;
}

double Phi::upper_value(VectorIn x, const Vector& y, Vector& gradient, double& magnitude) {
  set_x(x);
  Follower& first = follower(0);
  first.evaluator().set_y(y);
  double value = 0;
  Vector by_y(y.size());
  if (!first.upper().evaluate(0, value, gradient, by_y))
    throw Failure(Status::evaluation_failed, first.evaluator().why_undefined());
  magnitude = gradient.cwiseProduct(x).lpNorm<1>() + by_y.cwiseProduct(y).lpNorm<1>();
  return value;
}

Vector Phi::preference_gradient(VectorIn x, const Response& tie, const Vector& y,
                                const Vector& other) {
  set_x(x);
  Evaluator& evaluator = follower(0).evaluator();
  evaluator.set_y((y + other) / 2);
  const Vector multipliers = objective_scales().dot(tie.weights) *
                             tie.multipliers.head(structure().lower.constraints.size());
  Vector gradient(x.size());
  if (!evaluator.mixed_product(tie.weights, multipliers, y - other, gradient)) {
    throw Failure(Status::evaluation_failed, evaluator.why_undefined());
  }
  return gradient;
}

bool Phi::curves_down(VectorIn x, const Vector& y) {
  set_x(x);
  LowerProgram& program = follower(0).program();
  const Level& lower = structure().lower;
  for (Index j = 0; j < lower.objective_count(); ++j) {
    program.set_weights(Vector::Unit(lower.objective_count(), j), nullptr);
    if (bmoll::curves_down(program, y, Vector::Zero(lower.constraints.size()))) return true;
  }
  return false;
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
    if (i < rows) return lower.constraints.label(i);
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
