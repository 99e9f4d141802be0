#pragma once

#include "core/upper/region.hpp"

namespace bmoll {

/// The minimizer of max_i (value_i + gradient_i' d) + d' B d / 2 over the region.
struct Step {
  Vector point;      ///< z + d
  Vector direction;  ///< d
  Vector shares;     ///< The convex combination of the pieces that proves it.
  Vector pull;       ///< B d: minus that combination's gradient, less what the constraints carry.
  double decrease = 0;  ///< Of that combination of the linear pieces, from the largest value.
};

/// Solves the step's dual, a small QP over the simplex. With several upper objectives that is the
/// paper's multi-gradient subproblem, with X respected. `step.shares` is the warm start, if it
/// fits. The region is centred on z and B. False if it could not minimize the model.
bool find_step(Region& region, const Vector& z, const Vector& values, const Matrix& gradients,
               Step& step);

}  // namespace bmoll
