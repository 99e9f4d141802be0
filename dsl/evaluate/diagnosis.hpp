#pragma once

#include <string>

#include "dsl/evaluate/program.hpp"
#include "dsl/graph/workspace.hpp"

namespace bmoll::dsl {

/// Says why an output, whose nodes are up to date, is not finite: which expression, where in the
/// file, and at what values.
std::string diagnose(const Program& program, const Workspace& workspace,
                     const CompiledFunction& function, const Output& output);

}  // namespace bmoll::dsl
