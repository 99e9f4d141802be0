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
    gradients_ = gradients;
    return settled_ = shares_ = Vector::Unit(values.size(), top);
  }
  if (values.size() == 1) return shares_;
  // How much a step changes the gaps between the pieces, times the steps allowed for closing them.
  const Matrix apart =
      rates.cwiseSqrt().asDiagonal() * (gradients_.colwise() - gradients_.lazyProduct(settled_));
  shares_ = minimize_on_simplex(2 * lag * apart.transpose().lazyProduct(apart), -values, settled_);
  settled_ += (shares_ - settled_) / (4 * lag);
  settled_ = (settled_.array() > 1e-6).select(settled_, 0);
  settled_ /= settled_.sum();
  gradients_ += 0.2 * (gradients - gradients_);
  return shares_;
}

Chain::Chain(Panel panel, Region& region, const Structure& structure, const Aim& aim,
             const Vector& z, std::int64_t budget)
    : panel_(std::move(panel)),
      region_(region),
      aim_(aim),
      n_(structure.upper.size()),
      own_projection_(structure.own_projection),
      budget_(static_cast<double>(budget)),
      horizon_(structure.upper, z.head(n_)),
      pace_(horizon_.sizes(), own_projection_, 1e-13),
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
  horizon_.check(z_.head(n_), score(), pieces_.magnitudes.maxCoeff());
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

Vector Chain::move_x(const Vector& gradient) {
  const Vector x = z_.head(n_);
  const Vector& rates = pace_.plan(gradient);
  Vector next = x - rates.cwiseProduct(gradient);
  if (region_.only_bounds || own_projection_) {
    next = region_.project(next);
  } else {
    // With a rate for each variable, the projection must be in the metric that they make.
    const QuasiNewton metric(rates.cwiseInverse());
    region_.centre_on(x, metric);
    if (!region_.minimize(gradient, next)) next = x;
  }
  pace_.record(gradient, next - x, panel_.lag());
  return next;
}

void Chain::step(std::uint64_t key, bool hold_weights) {
  const Vector gradient = direction();
  Vector next = z_;
  next.head(n_) = move_x(gradient.head(n_));
  if (const Index q = z_.size() - n_; q > 0 && !hold_weights) {
    const Vector slope = gradient.tail(q);
    next.tail(q) = project_on_simplex(z_.tail(q) - weight_pace_.plan(slope).cwiseProduct(slope));
    weight_pace_.record(slope, next.tail(q) - z_.tail(q), panel_.lag());
  }
  panel_.climb();
  const std::optional<Failure> obstacle = visit_or_retreat(next, z_, [&](const Vector& z) {
    key = mix(key, 0);
    sample(z, key, decay(steps_));
  });
  if (obstacle) {
    pace_.shorten();
    // A leader that keeps heading for where there is no response has no answer to be trusted.
    if (obstacle->status == Status::lower_level_failed && ++lower_failures_ > 5) {
      throw Failure(*obstacle);
    }
  }
  z_ = next;
  ++steps_;

  const Vector values = largest(pieces_.values);
  horizon_.check(z_.head(n_), aim_(values), pieces_.magnitudes.maxCoeff());
  values_ += (values - values_) / (1 + steps_ / 8);
  // At first the mean forgets quickly, since the iterates are still on their way.
  mean_of_ += steps_ < budget_ / 5 ? 0.1 : 0.6;
  mean_ += (z_ - mean_) / mean_of_;
}

void Chain::appraise(std::uint64_t key, std::int64_t samples) {
  mean_.head(n_) = mean_.head(n_).cwiseMax(region_.min).cwiseMin(region_.max);
  visit_or_retreat(mean_, z_, [&](const Vector& z) {
    panel_.forget();
    Vector means = pieces_.values;
    for (std::int64_t k = 0; k < samples; ++k) {
      sample(z, mix(key, k), 0);
      means += (pieces_.values - means) * 3 / static_cast<double>(k + 3);
    }
    values_ = largest(means);
  });
}

bool Chain::far_out() const {
  return (z_.head(n_).array().abs() > 1e6 * horizon_.sizes().array()).any();
}

}  // namespace bmoll
