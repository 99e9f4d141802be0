#include "dsl/compile/assumptions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dsl/graph/reach.hpp"

namespace bmoll::dsl {
namespace {

std::vector<char> curved_entries(const Graph& graph, const std::vector<Curvatures>& objectives) {
  Reach reach(graph.nodes());
  for (const Curvatures& objective : objectives) {
    for (const Curvature& curvature : objective) {
      reach.add(curvature.a, 0, curvature.count);
      if (!curvature.square) reach.add(curvature.b, 0, curvature.count);
    }
  }
  return reach.entries_of(Input::y);
}

}  // namespace

void require_smooth_in_y(Graph& graph, const Form& function, std::string_view role) {
  const auto free_of_y = [&](int node) { return !graph[node].dependence.on(Input::y); };
  for (const int index : graph.needs(function.terms, free_of_y)) {
    const GraphNode& node = graph[index];
    if (!node.flat || !node.origin.text) continue;
    node.origin.fail(
        fmt::format("'{}' has a kink or a jump in the lower variables, but {} must be twice "
                    "differentiable in them",
                    node.origin.excerpt(), role),
        "abs, min, max, sign, rounding and comparisons may involve only the upper variables "
        "here; smooth it, as sqrt(u^2 + 1e-6) does abs(u), or write it as constraints");
  }
}

void require_curvature(const Graph& graph, const std::vector<Curvatures>& objectives,
                       const Level& lower, const Span& origin) {
  const Constraints& constraints = lower.constraints;
  if (!constraints.linear) return;
  std::vector<char> held = curved_entries(graph, objectives);
  // Constraints can tie a variable to curved ones, or to x if the equalities are enough.
  if (std::find(held.begin(), held.end(), 1) != held.end() ||
      std::count(constraints.equality.begin(), constraints.equality.end(), true) >= lower.size()) {
    const SparseRows& jacobian = constraints.jacobian;
    for (Index k = 0; k < jacobian.nonZeros(); ++k) held[jacobian.innerIndexPtr()[k]] = 1;
  }
  for (Index k = 0; k < lower.size(); ++k) {
    if (held[k] != 0 || lower.min[k] == lower.max[k]) continue;
    const std::string name = lower.variable_name(k);
    origin.fail(fmt::format("the lower {} at most linear in {}, so the follower has no unique "
                            "response",
                            objectives.size() == 1 ? "objective is" : "objectives are", name),
                fmt::format("add a small quadratic term, such as 1e-4*{}^2 (subtract it under "
                            "`maximize`)",
                            name));
  }
}

}  // namespace bmoll::dsl
