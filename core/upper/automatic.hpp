#pragma once

#include "core/upper/minimizer.hpp"

namespace bmoll {

/// method=auto with exact derivatives.
std::unique_ptr<Minimizer> automatic_minimizer(const Run& run, Phi& phi);

}  // namespace bmoll
