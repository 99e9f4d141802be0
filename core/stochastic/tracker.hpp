#pragma once

#include "core/stochastic/model_follower.hpp"

namespace bmoll {

/// Chooses the rate of a running mean that takes its samples in pairs. The difference within a pair
/// shows the noise, and a change well beyond that means that the mean is out of date.
class Blend {
 public:
  /// `noise` is the squared half difference of the pair, `change` the squared distance from the
  /// pair's mean to the running one; both by entry, and weighed by `scales`.
  double rate(const Vector& noise, const Vector& change, const Vector& scales, double least);
  /// The next pair replaces the mean.
  void forget() { variance_ = infinity; }

  /// The variance of a pair's mean, by entry.
  [[nodiscard]] const Vector& noise() const { return noise_; }
  /// The variance of the running mean, relative to that.
  [[nodiscard]] double variance() const { return variance_; }
  [[nodiscard]] bool surprised() const { return surprised_; }
  [[nodiscard]] double pairs() const { return pairs_; }

 private:
  Vector noise_, change_;
  double variance_ = infinity;
  double pairs_ = 0;
  bool surprised_ = false;
};

/// Follows y(x, w) through noisy derivatives as x and w move. It keeps running means of the lower
/// gradient and Hessian, and answers with the minimizer of the quadratic model that they make.
class Tracker {
 public:
  Tracker(ModelFollower& follower, const Vector& weights, const Vector& y);

  void set_weights(const Vector& weights);
  /// Takes new samples at the follower's x, and fills response(). The gradient's mean takes them in
  /// at no less than `least_rate`. Throws Failure.
  void update(std::uint64_t key, double least_rate);
  /// Drops the gradient's mean, after x has jumped.
  void forget() { gradient_blend_.forget(); }

  [[nodiscard]] const Response& response() const { return response_; }
  /// The rate that the last update used: y lags behind x by about its inverse in updates.
  [[nodiscard]] double rate() const { return rate_; }

 private:
  void sample_hessian(std::uint64_t key);
  void make_definite();
  void sample_gradient(std::uint64_t key, double least_rate);
  bool gradient_at(const Vector& y, std::uint64_t key, Vector& gradient);
  bool advance(std::uint64_t key);
  bool trusts(const Vector& y, std::uint64_t key);
  [[noreturn]] void undefined() const;

  ModelFollower* follower_;
  Response response_;
  Quadratic model_;
  Blend gradient_blend_, hessian_blend_;
  Matrix mean_hessian_;   ///< Before it was made positive definite.
  Vector scales_;         ///< One over the size of the Hessian's diagonal, noise included.
  bool concave_ = false;  ///< The mean Hessian is indefinite by more than noise explains.
  Index hessian_age_ = 0;
  double rate_ = 1;
  Matrix gradients_;
  Vector first_, second_, step_, bend_;
};

}  // namespace bmoll
