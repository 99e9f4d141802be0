#pragma once

#include <functional>

#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// Adds labelled contour lines of a function, which may be NaN in places, over the two ranges.
void add_contours(Panel& panel, Range x, Range y, const std::function<double(Point)>& function);

}  // namespace bmoll::cli
