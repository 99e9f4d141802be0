#pragma once

#include <functional>
#include <optional>

#include "core/problem/differences.hpp"

/// Finds one entry in which a claimed Jacobian differs from differences of its function. A small
/// one is compared column by column, and a large one along random directions that are then
/// bisected.
namespace bmoll {

struct Mismatch {
  Index output;
  Index variable;
  double given;
  double expected;
};

struct Claim {
  const Level& level;  ///< Whose variables the function takes.
  Vector point;
  Differences::Function function;
  /// Per output, the change over a variable's typical size that is too small to matter.
  Vector negligible;
  /// Multiplies by the claimed Jacobian, or for find_transposed_mismatch by its transpose.
  std::function<bool(VectorIn, VectorOut)> product;
};

struct Comparison {
  bool made = false;  ///< False where the function or the claim is undefined.
  std::optional<Mismatch> mismatch;
};

/// `signs` gives a random entry per variable.
Comparison find_mismatch(const Claim& claim, const Vector& signs);
/// `mixture` gives a random weight per output.
Comparison find_transposed_mismatch(const Claim& claim, const Vector& signs, const Vector& mixture);

}  // namespace bmoll
