#pragma once

#include <string>

#include "core/problem/problem.hpp"

namespace bmoll {

/// `x = 1.5, y[1] = 0, y[2] = 3`, shortened where long. Either vector may be empty.
std::string describe_point(const Structure& structure, VectorIn x, VectorIn y);

}  // namespace bmoll
