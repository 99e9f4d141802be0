#include "dsl/compile/totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dsl/limits.hpp"

namespace bmoll::dsl {
namespace {

constexpr Index least_terms = 8;       ///< In a total, on average.
constexpr Index least_totals = 8;      ///< Fewer make a Hessian that dense algebra suits.
constexpr Index least_pairs = 10'000;  ///< Entries of the Hessian that are saved.

/// A helper may stray from its total on the way, where a root or a logarithm could be undefined.
bool is_defined_everywhere(const GraphNode& kernel) {
  if (kernel.function->role != Role::power) return kernel.steps.stencil == Stencil::exponential;
  if (kernel.operands.size() == 1) return true;
  const Operand& exponent = kernel.operands[1];
  for (Index k = 0; k < kernel.size; ++k) {
    const double p = exponent.value(k);
    if (p < 0 || p != std::floor(p)) return false;
  }
  return true;
}

bool is_worth_a_helper(const GraphNode& node, Index declared) {
  Index count = 0;
  for (const Term& term : node.terms) {
    if (term.a.is_constant()) continue;
    if (term.a.node != static_cast<int>(Input::y) || !term.b.is_constant()) return false;
    for (Index k = 0; k < term.count; ++k) {
      if (term.a.at[k] >= declared) return false;
      if (!term.b.is_zero(k)) ++count;
    }
  }
  return node.size >= least_totals && count >= least_terms * node.size &&
         count / node.size * count >= least_pairs && count <= declared * least_terms;
}

/// The nodes of y that something curved is made of, or none if that may be undefined somewhere.
std::vector<int> inside_curves(Graph& graph, const std::vector<Term>& functions) {
  const auto free_of_y = [&](int node) { return !graph[node].dependence.on(Input::y); };
  std::vector<Term> arguments;
  for (const int index : graph.needs(functions, free_of_y)) {
    const GraphNode& node = graph[index];
    if (node.kernel) {
      if (!is_defined_everywhere(node)) return {};
      arguments.push_back(Term::product(1, {}, node.operands[0]));
    }
    for (const Term& term : node.terms) {
      if (graph.flows(term.a, Input::y) && graph.flows(term.b, Input::y)) arguments.push_back(term);
    }
  }
  return graph.needs(arguments, free_of_y);
}

}  // namespace

std::vector<HelperValues> name_totals(Graph& graph, std::vector<Term> objectives, Level& level,
                                      ConstraintList& constraints) {
  std::vector<HelperValues> totals;
  if (std::ranges::count(constraints.equality(), true) == 0) return totals;
  const std::vector<Term>& rows = constraints.values().terms;
  objectives.insert(objectives.end(), rows.begin(), rows.end());
  for (const int node : inside_curves(graph, objectives)) {
    const Index first = level.size();
    const Index count = graph[node].size;
    if (!is_worth_a_helper(graph[node], level.declared_size()) ||
        std::max(first, constraints.values().size) + count > limits::variables) {
      continue;
    }
    const Form total{count, graph[node].terms};
    Vector start = Vector::Zero(count);
    for (const Term& term : total.terms) {
      for (Index k = 0; k < term.count; ++k) {
        const Index at = term.a.at[k];
        const double a =
            term.a.is_constant()
                ? term.a.value(k)
                : term.a.scale * std::clamp(level.start[at], level.min[at], level.max[at]);
        start[term.out[k]] += a * term.b.value(k);
      }
    }
    if (!start.allFinite()) continue;
    level.min.conservativeResizeLike(Vector::Constant(first + count, -infinity));
    level.max.conservativeResizeLike(Vector::Constant(first + count, infinity));
    level.start.conservativeResize(first + count);
    level.start.tail(count) = start;
    level.helpers.push_back({fmt::format("{}total {}", helper_prefix, totals.size() + 1), count});
    graph.resize(Input::y, first + count);
    Operand helpers = Graph::input(Input::y);
    helpers.at.offset = first;
    graph.rewrite(node, Form::of(count, helpers).terms);
    Form difference = total;
    difference.add(Form::of(count, helpers.scaled(-1)));
    constraints.add_rows(std::move(difference), true, level.helpers.back().name,
                         constraints.origin());
    totals.push_back({Input::y, first, total});
  }
  return totals;
}

}  // namespace bmoll::dsl
