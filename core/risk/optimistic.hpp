#pragma once

#include "core/risk/weight_search.hpp"

namespace bmoll {

/// opt: phi itself, with the weights among the variables.
class Optimistic final : public Fold {
 public:
  explicit Optimistic(Phi& phi);

  void evaluate(const Vector& z, Pieces& pieces) override;
  /// Moves to better weights if a scan finds them. Several upper objectives rank no weights.
  Change review(Vector& z, double tolerance) override;
  Score score(const Vector& x, double tolerance, bool with_gradients) override;

 private:
  void respond(const Vector& z);

  WeightSearch search_;
  Response response_;
};

}  // namespace bmoll
