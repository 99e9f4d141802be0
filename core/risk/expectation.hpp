#pragma once

#include "core/risk/risk_measure.hpp"
#include "core/risk/rules/rule.hpp"

namespace bmoll {

/// A Statistic of phi under the leader's beliefs about the weights, by adaptive quadrature.
class Expectation final : public FollowerMeasure {
 public:
  Expectation(Phi& phi, const Options& options, std::unique_ptr<const Statistic> statistic);

  void evaluate(const Vector& x, Pieces& pieces) override;
  Change review(Vector& x, double tolerance) override;
  Score score(const Vector& x, const Scoring& scoring) override;

  /// The rule, with the values at its nodes up to date.
  const Rule& rule_at(const Vector& x) {
    respond(x, Need::values);
    return *rule_;
  }

  [[nodiscard]] double error() const override { return error_ * error_scale_; }
  /// A tail has a kink wherever two responses trade places at its edge.
  [[nodiscard]] bool kinked() const override {
    return statistic_->is_tail() || FollowerMeasure::kinked();
  }
  /// So do exact masses, where a vertex's region vanishes.
  [[nodiscard]] bool nonsmooth() const override { return rule_->exact(); }
  void smooth(double width) override;
  void suspect_jump() override { may_jump_ = true; }

 private:
  enum class Purpose { moving_x, score };

  /// With shares by node.
  [[nodiscard]] Statistic::Value mean(Index objective, const Vector& widths) const;
  [[nodiscard]] Vector atom_widths(Index objective) const;
  void gradient(const Vector& x, Index objective, const Statistic::Value& value,
                VectorOut sum) const;
  /// Brings the rule and its nodes up to date.
  void respond(const Vector& x, Need need);
  /// Gives a quadratic program's rule a cell for each piece of the response. False if they are too
  /// many.
  bool split_at_breaks(const Vector& x);
  [[nodiscard]] double magnitude(Index objective) const;
  /// Refines the rule at x until it meets the tolerance or its budget. True if it changed.
  bool refine(const Vector& x, double tolerance, Need need, Purpose purpose);
  /// Compares a coarse rule with a fine one, and takes that if they differ. True if they do.
  bool survey(const Vector& x, double tolerance);

  const Options& options_;
  std::unique_ptr<const Statistic> statistic_;
  /// Callbacks may be dear, so x moves on a coarse rule for as long as a fine one agrees with it.
  const Partition partition_{.fine = phi_.structure().cheap};
  std::unique_ptr<Rule> rule_;
  std::unique_ptr<Rule> fine_rule_;  ///< One that has agreed.
  bool may_jump_ = false;  ///< In x, as where two vertices trade places at all weights at once.
  double error_ = 0;
  double error_scale_ = 0;
  double width_ = 0;
  /// Per upper objective. Held fixed between reviews, so that the gradient is the value's own.
  std::vector<Vector> widths_;
};

}  // namespace bmoll
