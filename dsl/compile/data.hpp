#pragma once

#include "dsl/compile/scope.hpp"

namespace bmoll::dsl {

/// Sets the symbol's shape and value. Throws InputError.
void make_data(Scope& scope, const DataSpec& spec, Symbol& symbol);

}  // namespace bmoll::dsl
