#pragma once

#include "core/risk/weights.hpp"

namespace bmoll {

/// A few weights that stand for the leader's beliefs.
struct Nodes {
  WeightSample sample;
  /// For each node, the nearest other; empty if the nodes are the beliefs themselves.
  std::vector<Index> neighbours;
};

/// At most `count` nodes. `for_tail` crowds them towards the corners, where tails tend to lie.
Nodes choose_nodes(const Options& options, Index objectives, Index count, bool for_tail);

/// A smaller copy of the simplex within it: the points least + span * u, for u on the simplex.
struct Territory {
  Vector least;
  double span = 0;

  [[nodiscard]] Vector centre() const {
    return least.array() + span / static_cast<double>(least.size());
  }
  [[nodiscard]] Vector project(const Vector& point) const;
};

/// About `count` territories, and at least one per objective, that together cover the simplex.
std::vector<Territory> cover_simplex(Index objectives, Index count);

}  // namespace bmoll
