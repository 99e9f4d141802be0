#pragma once

#include "core/problem/differences_sparse.hpp"

namespace bmoll {

/// The listed entries of a Hessian from values alone, at one point after another.
///
/// The function's first output is a weighted sum, and any others are its terms. Their entries are
/// remembered, and serve again for any weights while they explain the curvature measured in a
/// random direction to within its rounding. A quadratic then costs a few values for each Hessian,
/// and a function whose mixed derivatives are constant a few for each variable.
class HessianFromValues {
 public:
  /// Adds the sum's entries to `values`. `weights` is empty if there is one output.
  bool add(Differences& function, const std::vector<Entry>& entries, VectorIn weights,
           VectorOut values, Index size);

 private:
  bool measure_diagonal(Differences& function, const std::vector<Entry>& entries, Index size);
  bool measure_rest(Differences& function, const std::vector<Entry>& entries);
  bool explains(Differences& function, const std::vector<Entry>& entries, const Vector& sum) const;

  std::vector<Differences::Curvature> diagonal_;
  Matrix measured_;  ///< A column per entry, and a row per output.
  bool complete_ = false;
};

}  // namespace bmoll
