#pragma once

#include "core/risk/weight_search.hpp"

namespace bmoll {

/// ra: the largest phi over the weights, by an exchange method.
///
/// Each piece is a worst case. Peaks inside the simplex are followed as x moves, which converges
/// fast. Anchors stay at their weights, so that a worst case once seen is never forgotten.
class RiskAverse final : public Fold {
 public:
  explicit RiskAverse(Phi& phi) : Fold(phi), search_(phi, 1) {}

  void evaluate(const Vector& x, Pieces& pieces) override;
  void accept() override { peaks_ = moved_; }
  bool adapt() override;
  Change review(Vector& x, double tolerance) override;
  Score score(const Vector& x, double tolerance, bool with_gradients) override;

 private:
  void bring_up_to_date(const Vector& x);
  bool add_anchor(const Response& response, double spacing);
  void add_peaks(std::vector<Peak> found);
  [[nodiscard]] double distance(const Response& a, const Response& b) const;

  WeightSearch search_;
  std::deque<Response> anchors_;
  std::vector<Peak> peaks_;      ///< At the iterate.
  std::vector<Peak> moved_;      ///< At the point last evaluated.
  std::vector<Response> leaps_;  ///< Both ends of each long move of a peak.
};

}  // namespace bmoll
