#pragma once

#include <vector>

#include "dsl/graph/hessian.hpp"

/// The assumptions about the lower level that its expressions alone can be seen to break.
namespace bmoll::dsl {

/// Throws InputError at an abs, min, max, sign or comparison of y. `role` is as in "a lower
/// objective".
void require_smooth_in_y(Graph& graph, const Form& function, std::string_view role);

/// Throws InputError at `origin` if nothing but luck could make the follower's response unique.
void require_curvature(const Graph& graph, const std::vector<Curvatures>& objectives,
                       const Level& lower, const Span& origin);

}  // namespace bmoll::dsl
