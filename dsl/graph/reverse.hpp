#pragma once

#include <utility>
#include <vector>

#include "dsl/graph/graph.hpp"

namespace bmoll::dsl {

struct Derivative {
  Form gradient;
  /// For each node between the variables and the function, the function's derivative in it.
  std::vector<std::pair<int, Operand>> adjoints;
};

/// The gradient of seed' function in x or in y, by the chain rule in reverse. A gradient may be
/// differentiated once more, which gives products with second derivatives.
Derivative differentiate(Graph& graph, const Form& function, const Operand& seed, Input variables);

}  // namespace bmoll::dsl
