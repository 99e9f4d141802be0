#pragma once

#include "core/upper/minimizer.hpp"
#include "core/upper/region/region.hpp"

namespace bmoll {

/// Says what a decision is truly worth: without noise, smoothing or a method's short cuts.
class ExactEvaluator {
 public:
  /// `followers` are those of the problem without noise.
  ExactEvaluator(const Problem& problem, LowerLevel& followers, Formulation formulation,
                 const Options& options)
      : problem_(problem), followers_(followers), formulation_(formulation), options_(options) {}

  /// The first upper objective at x in the user's sign, or NaN. Quick for a sequence of nearby x.
  double value(const Vector& x, double tolerance);
  /// Whether that objective, as minimized, is plainly above `bound`, without refining the rule.
  bool exceeds(const Vector& x, double bound);
  /// All upper objectives as minimized, at an Outcome::z.
  Vector values(const Vector& z);

  /// Forgets the responses that it knows.
  void reset() { measure_.reset(); }

  // These fill in the result's values and response, and return the relative error of the integral
  // over the weights. They throw Failure and Stop.
  double describe(const Outcome& outcome, Result& result);
  /// At the result's x, with the upper constraints that are violated.
  double evaluate(Result& result, Gradients gradients);

  /// Whether the last description had a doubtful gradient, as a mean over a jumping response has,
  /// and the value is clearly better a short way from its x.
  bool improves_nearby(const Result& result, Region& region);
  /// Whether the last response was one of several that the upper functions can tell apart.
  [[nodiscard]] bool chose_among_ties() const { return tie_ >= Tie::seen; }

 private:
  RiskMeasure& own_measure();
  double describe(const Score& score, Result& result);
  [[nodiscard]] bool weights_interact() const;
  void choose_weights(Result& result);
  [[nodiscard]] std::vector<UpperConstraint> violated_in_x(const Vector& x) const;
  Matrix difference(const Vector& x, double tolerance);

  const Problem& problem_;
  LowerLevel& followers_;
  Formulation formulation_;
  const Options& options_;
  std::unique_ptr<RiskMeasure> measure_;
  int uses_ = 0;
  bool doubts_gradient_ = false;
  Tie tie_ = Tie::none;
};

}  // namespace bmoll
