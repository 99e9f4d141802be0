#pragma once

#include "core/stochastic/model_follower.hpp"
#include "core/stochastic/step_rule.hpp"

namespace bmoll {

/// An approximation to y(x, w), and the warm start of the next one.
struct Approximation {
  Response response;
  StepSizes sizes;
};

/// The paper's lower level: a budget of projected gradient steps, then the adjoint where they end.
class LowerSteps {
 public:
  LowerSteps(const Problem& problem, const Options& options);

  [[nodiscard]] Approximation begin(const Vector& weights) const;
  void set_x(const Vector& x);

  // These throw Failure.
  void descend(Approximation& approximation, std::int64_t steps, std::uint64_t key);
  /// Fills in phi and its gradients from one sample.
  void differentiate(Response& response, std::uint64_t key);
  /// The upper objectives at the response.
  Vector upper_values(const Response& response, std::uint64_t key);

 private:
  void move(const Vector& y);
  void set_sample(std::uint64_t key);
  bool take_gradient(const Vector& weights);
  double value(const Vector& weights);
  void project_step(const Response& from, double size);
  void solve_projection(const Response& from, double size);
  bool search(Approximation& approximation);
  void step(Response& response, double size);
  [[noreturn]] void undefined();

  const Structure& structure_;
  const Options& options_;
  Follower follower_;
  std::unique_ptr<ModelFollower> projector_;  ///< If there are constraints or bounds on y.
  Quadratic distance_;
  Response projected_;
  Matrix gradients_;
  Vector gradient_, values_, trial_;
  double value_ = not_a_number;  ///< At the current y, if known.
};

}  // namespace bmoll
