#include "core/stochastic/chain.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/simplex.hpp"

namespace bmoll {

const Vector& Shares::divide(const Vector& values, const Matrix& gradients, const Vector& rates,
                             double lag) {
  if (settled_.size() == 0) {
    Index top = 0;
    values.maxCoeff(&top);
    values_ = values;
    gradients_ = gradients;
    return settled_ = shares_ = Vector::Unit(values.size(), top);
  }
  if (values.size() == 1) return shares_;
  values_ += std::min(3 / lag, 1.0) * (values - values_);
  // How much a step changes the gaps between the pieces, times the steps allowed for closing them.
  const Matrix apart =
      rates.cwiseSqrt().asDiagonal() * (gradients_.colwise() - gradients_.lazyProduct(settled_));
  shares_ = minimize_on_simplex(2 * lag * apart.transpose().lazyProduct(apart), -values_, settled_);
  settled_ += (shares_ - settled_) / (4 * lag);
  settled_ = (settled_.array() > 1e-6).select(settled_, 0);
  settled_ /= settled_.sum();
  gradients_ += 0.2 * (gradients - gradients_);
  return shares_;
}

Chain::Chain(Panel panel, Region& region, const Problem& problem, const Aim& aim, const Vector& z,
             std::int64_t budget)
    : panel_(std::move(panel)),
      region_(region),
      problem_(problem),
      aim_(aim),
      n_(problem.structure().upper.size()),
      budget_(static_cast<double>(budget)),
      horizon_(problem.structure().upper, z.head(n_)),
      pace_(horizon_.sizes(), problem.structure().own_projection, 1e-13),
      z_(z),
      mean_(z) {
  if (z.size() > n_) weight_pace_ = Pace(Vector::Constant(z.size() - n_, 0.5), true, 0.005);
}

void Chain::sample(const Vector& z, std::uint64_t key, double least_rate) {
  if (z.size() > n_) panel_.place(z.tail(z.size() - n_));
  panel_.sample(z.head(n_), key, least_rate, pieces_);
}

Vector Chain::largest(const Vector& piece_values) const {
  Vector values = Vector::Constant(aim_.weights.size(), -infinity);
  for (Index i = 0; i < piece_values.size(); ++i) {
    double& value = values[pieces_.objectives[i]];
    value = std::max(value, piece_values[i]);
  }
  return values;
}

void Chain::warm_up(std::uint64_t key) {
  panel_.warm_up(z_.head(n_), mix(key, 0));
  sample(z_, mix(key, 1), 0);
  values_ = largest(pieces_.values);
  horizon_.check(z_.head(n_), aim_(values_), pieces_.magnitudes.maxCoeff());
}

Vector Chain::direction() {
  std::vector<Index> aimed;
  for (Index i = 0; i < pieces_.values.size(); ++i) {
    if (aim_.weights[pieces_.objectives[i]] > 0) aimed.push_back(i);
  }
  Vector values(aimed.size());
  Matrix gradients(z_.size(), aimed.size());
  for (Index a = 0; a < values.size(); ++a) {
    const Index k = pieces_.objectives[aimed[a]];
    values[a] = aim_.weights[k] * (pieces_.values[aimed[a]] - aim_.reference[k]);
    gradients.col(a) = aim_.weights[k] * pieces_.gradients.col(aimed[a]);
  }
  Vector rates(z_.size());
  rates << pace_.rates(), weight_pace_.rates();
  return gradients.lazyProduct(shares_.divide(values, gradients, rates, panel_.lag()));
}

Vector Chain::move_x(const Vector& gradient, std::uint64_t key) {
  const Vector x = z_.head(n_);
  const Vector& rates = pace_.plan(gradient);
  Vector next = x - rates.cwiseProduct(gradient);
  if (region_.only_bounds || problem_.structure().own_projection) {
    next = region_.project(next);
  } else {
    // With a rate for each variable, the projection must be in the metric that they make.
    const QuasiNewton metric(rates.cwiseInverse());
    region_.centre_on(x, metric);
    Vector pull;
    if (!region_.minimize(gradient, next, pull)) next = x;
  }
  pace_.discount(gradient, next - x);
  if (edge_) {
    edge_->confine(next, panel_.response(0).y, rates, sample_key(key, 0));
    next = region_.project(next);
  }
  pace_.record(next - x, panel_.lag());
  return next;
}

void Chain::step(std::uint64_t key) {
  const Vector gradient = direction();
  Vector next = z_;
  next.head(n_) = move_x(gradient.head(n_), key);
  if (const Index q = z_.size() - n_; q > 0 && steps_ >= held_) {
    const Vector slope = gradient.tail(q);
    next.tail(q) = project_on_simplex(z_.tail(q) - weight_pace_.plan(slope).cwiseProduct(slope));
    weight_pace_.discount(slope, next.tail(q) - z_.tail(q));
    weight_pace_.record(next.tail(q) - z_.tail(q), panel_.lag());
  }
  panel_.climb();
  const std::optional<Failure> obstacle = visit_or_retreat(next, z_, [&](const Vector& z) {
    key = mix(key, 0);
    sample(z, key, decay(steps_));
  });
  if (obstacle) note(*obstacle);
  z_ = next;
  ++steps_;

  const Vector values = largest(pieces_.values);
  horizon_.check(z_.head(n_), aim_(values), pieces_.magnitudes.maxCoeff());
  const double memory = 1 + steps_ / 8;
  variance_ += (std::pow(aim_(values) - aim_(values_), 2) - variance_) / memory;
  values_ += (values - values_) / memory;
  // At first the mean forgets quickly, since the iterates are still on their way.
  mean_of_ += steps_ < budget_ / 5 ? 0.1 : 0.6;
  mean_ += (z_ - mean_) / mean_of_;
}

void Chain::note(const Failure& obstacle) {
  // A leader that keeps heading for where there is no response has no answer to be trusted.
  if (obstacle.status == Status::lower_level_failed && ++lower_failures_ > 5) {
    throw Failure(obstacle);
  }
  if (obstacle.status == Status::infeasible && !edge_ && Edge::applies(problem_.structure())) {
    edge_ = std::make_unique<Edge>(problem_);
    return;
  }
  pace_.shorten();
  if (steps_ > budget_ / 2) ++late_obstacles_;
  obstacle_ = obstacle.message;
}

std::string Chain::hindrance() const { return late_obstacles_ > 5 ? obstacle_ : ""; }

void Chain::appraise(std::uint64_t key, std::int64_t samples) {
  mean_.head(n_) = mean_.head(n_).cwiseMax(region_.min).cwiseMin(region_.max);
  visit_or_retreat(mean_, z_, [&](const Vector& z) {
    panel_.forget();
    Vector means = pieces_.values;
    for (std::int64_t k = 0; k < samples; ++k) {
      sample(z, mix(key, k), 0);
      const double rate = 3 / static_cast<double>(k + 3);
      means += rate * (pieces_.values - means);
      variance_ +=
          rate * (std::pow(aim_(largest(pieces_.values)) - aim_(largest(means)), 2) - variance_);
    }
    values_ = largest(means);
  });
}

double Chain::score() const {
  return values_.size() > 0 ? aim_(values_) + 3 * std::sqrt(variance_) : infinity;
}

bool Chain::far_out() const {
  return (z_.head(n_).array().abs() > 1e6 * horizon_.sizes().array()).any();
}

}  // namespace bmoll
