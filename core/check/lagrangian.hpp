#pragma once

#include <functional>

#include "core/problem/problem.hpp"

namespace bmoll {

/// A weighted sum of one level's functions, differentiated in that level's variables, wherever the
/// evaluator stands. At the upper level it holds constraints alone.
struct Lagrangian {
  using Product = std::function<bool(VectorIn, VectorOut)>;

  const Structure& structure;
  Evaluator& evaluator;
  bool lower;
  Vector weights, multipliers;

  /// With every weight and multiplier zero.
  Lagrangian(const Structure& of, Evaluator& at, bool lower_level);

  [[nodiscard]] const Level& level() const { return lower ? structure.lower : structure.upper; }
  [[nodiscard]] bool constraints(VectorOut values) const;
  [[nodiscard]] bool jacobian(SparseRows& jacobian) const;
  [[nodiscard]] bool gradient(VectorOut gradient) const;
  /// Products with the Hessian, for as long as the evaluator stands where it does now.
  [[nodiscard]] Product hessian() const;
};

/// The product with a symmetric matrix, given by the pattern of its lower triangle and its entries.
void multiply_triangle(const SparseMatrix& pattern, const Vector& entries, VectorIn v,
                       VectorOut product);

}  // namespace bmoll
