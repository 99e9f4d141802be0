#pragma once

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// The nearest point whose entries are non-negative and sum to one.
Vector project_on_simplex(const Vector& v);

/// The point u of the simplex that minimizes gradient' (u - start) + (u - start)' Q (u - start) /
/// 2, for a positive semidefinite Q. `start` is on the simplex.
Vector minimize_on_simplex(Matrix quadratic, const Vector& gradient, const Vector& start);

}  // namespace bmoll
