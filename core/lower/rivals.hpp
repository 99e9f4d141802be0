#pragma once

#include "core/lower/phi.hpp"

namespace bmoll {

/// Newton finds a local minimum, which is the response only if the lower level is convex. This
/// solves a few of the responses again from far starts, and throws Failure if one ends lower.
void check_for_rivals(Phi& phi, const Vector& x, std::span<Response* const> responses);

}  // namespace bmoll
