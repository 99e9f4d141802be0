#pragma once

#include "core/risk/fold.hpp"
#include "core/risk/rules/rule.hpp"

namespace bmoll {

/// rn and cvar: the mean of phi over the worst 1 - level share of the weights. rn is level 0.
class Average final : public Fold {
 public:
  Average(Phi& phi, const Options& options, double level);

  void evaluate(const Vector& x, Pieces& pieces) override;
  Change review(Vector& x, double tolerance) override;
  Score score(const Vector& x, double tolerance, bool with_gradients) override;

  /// A tail has a kink wherever two responses trade places at its edge.
  [[nodiscard]] bool kinked() const override { return level_ > 0 || Fold::kinked(); }
  void smooth(double width) override;

 private:
  struct Mean {
    double value;
    double threshold;
    Vector shares;  ///< The derivative of the value in each node's phi.
  };
  [[nodiscard]] Mean mean(Index objective, const Vector& widths) const;
  [[nodiscard]] Vector atom_widths(Index objective) const;
  void gradient(Index objective, const Vector& shares, VectorOut sum) const;
  [[nodiscard]] double magnitude(Index objective) const;
  /// Refines the rule at x until it meets the tolerance or its budget. True if it changed.
  bool refine(const Vector& x, double tolerance, Need need);

  double level_;
  std::unique_ptr<Rule> rule_;
  double error_ = 0;
  double width_ = 0;
  /// Per upper objective. Held fixed between reviews, so that the gradient is the value's own.
  std::vector<Vector> widths_;
};

}  // namespace bmoll
