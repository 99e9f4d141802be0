#include "dsl/graph/hessian.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "dsl/limits.hpp"

namespace bmoll::dsl {
namespace {

constexpr Index always_dense = 12;          ///< Variables.
constexpr Index affordable_dense = 1500;    ///< Variables, even for a model that holds no matrix.
constexpr Index small_budget = 10'000'000;  ///< Entries that any model's Hessians may take.
constexpr double dense_share = 0.4;         ///< Of entries, from which dense algebra is faster.
constexpr double cost_of_listed_pair = 16;  ///< In multiplications of a dense matrix product.
constexpr double least_product = 400;       ///< Pairs.

double squared(Index size) { return static_cast<double>(size) * static_cast<double>(size); }

/// The matrix S, if the curvature is that of y' S y over all the variables.
std::optional<Operand> whole_matrix(const Graph& graph, const Curvature& c, Index size) {
  const GraphNode& product = graph[c.b.node];
  const bool whole = c.symmetric && !c.square && c.a.node < input_count && c.count == size &&
                     c.a.at.is_identity(size) && product.kind == GraphNode::Kind::matrix;
  return whole ? std::optional(product.operands[0]) : std::nullopt;
}

bool vanishes(const Curvature& c, Index k) { return c.a.scale == 0 || c.weight.is_zero(k); }

/// How many products of two Jacobian entries a curvature is made of.
struct CurvatureExtent {
  double pairs = 0;
  double largest_block = 0;  ///< The most from one element.
};

CurvatureExtent extent_of(Jacobians& jacobians, const Curvature& c) {
  const Pattern& a = jacobians.of(c.a.node).pattern;
  const Pattern& b = jacobians.of(c.b.node).pattern;
  CurvatureExtent extent;
  for (Index k = 0; k < c.count; ++k) {
    if (vanishes(c, k)) continue;
    const auto pairs = static_cast<double>(a.length(c.a.at[k]) * b.length(c.b.at[k]));
    extent.pairs += pairs;
    extent.largest_block = std::max(extent.largest_block, pairs);
  }
  return extent;
}

/// A curvature as a term over single entries of the lower triangle, whose places are `cells`.
struct Listed {
  Term term;
  Cells cells;  ///< Transposed, since Hessians are stored by column.
};

Listed list_pairs(Graph& graph, Jacobians& jacobians, const Curvature& c) {
  const Jacobian& a = jacobians.of(c.a.node);
  const Jacobian& b = jacobians.of(c.b.node);
  Listed listed;
  Cells reads;
  std::vector<int> elements;
  listed.cells.reserve(c.count);
  reads.reserve(c.count);
  elements.reserve(c.count);
  const auto emit = [&](Index k, int p, int q, int row, int column) {
    listed.cells.add(column, row);
    reads.add(p, q);
    elements.push_back(static_cast<int>(k));
  };
  for (Index k = 0; k < c.count; ++k) {
    if (vanishes(c, k)) continue;
    for (int p = a.pattern.starts[c.a.at[k]]; p < a.pattern.starts[c.a.at[k] + 1]; ++p) {
      for (int q = b.pattern.starts[c.b.at[k]]; q < b.pattern.starts[c.b.at[k] + 1]; ++q) {
        const int i = a.pattern.columns[p];
        const int j = b.pattern.columns[q];
        if (i >= j) emit(k, p, q, i, j);
        if (j >= i && !c.square) emit(k, p, q, j, i);
      }
    }
  }
  const auto count = static_cast<Index>(elements.size());
  const Operand pairs = graph.collect(
      {count,
       {graph.chain_rule(count, {}, a.entries.through(Access::of(std::move(reads.rows)), count),
                         b.entries.through(Access::of(std::move(reads.columns)), count))}});
  listed.term = graph.chain_rule(count, {}, pairs.scaled(c.a.scale * c.b.scale),
                                 c.weight.through(Access::of(std::move(elements)), count));
  return listed;
}

/// The variables that a curvature involves, in order.
std::vector<int> support_of(Jacobians& jacobians, const Curvature& c) {
  std::vector<bool> used(jacobians.variable_count());
  for (const Operand* operand : {&c.a, &c.b}) {
    const Pattern& pattern = jacobians.of(operand->node).pattern;
    for (Index k = 0; k < c.count; ++k) {
      for (int p = pattern.starts[operand->at[k]]; p < pattern.starts[operand->at[k] + 1]; ++p)
        used[pattern.columns[p]] = true;
    }
  }
  std::vector<int> support;
  for (int j = 0; j < std::ssize(used); ++j) {
    if (used[j]) support.push_back(j);
  }
  return support;
}

/// Whether a matrix product over so many variables is cheaper than a list of `pairs`.
bool suits_product(const Graph& graph, const Curvature& c, double pairs, Index size) {
  // A matrix product would spread the undefined numbers of a branch that is not taken.
  return size > 1 && pairs > least_product && !graph.has_branches() &&
         pairs * cost_of_listed_pair > static_cast<double>(c.count + 8) * squared(size);
}

/// The gradients of the operand's elements in the variables of `support`, as the rows of a dense
/// matrix, without its scale.
Operand dense_rows(Graph& graph, Jacobians& jacobians, const Operand& operand, Index count,
                   const std::vector<int>& support) {
  const Jacobian& jacobian = jacobians.of(operand.node);
  const Pattern& pattern = jacobian.pattern;
  std::vector<Index> places(jacobians.variable_count());
  for (Index j = 0; j < std::ssize(support); ++j) places[support[j]] = j;
  Cells moves;  // From an entry of the Jacobian to one of the matrix.
  for (Index k = 0; k < count; ++k) {
    for (int p = pattern.starts[operand.at[k]]; p < pattern.starts[operand.at[k] + 1]; ++p) {
      moves.add(p, places[pattern.columns[p]] * count + k);
    }
  }
  const auto entries = static_cast<Index>(moves.rows.size());
  return graph.add({.size = count * std::ssize(support),
                    .columns = std::ssize(support),
                    .terms = {Term::product(
                        entries, Access::of(std::move(moves.columns)),
                        jacobian.entries.through(Access::of(std::move(moves.rows)), entries))}});
}

Operand matrix_product(Graph& graph, Jacobians& jacobians, const Curvature& c,
                       const std::vector<int>& support) {
  const Index size = std::ssize(support);
  GraphNode node{.kind = c.square ? GraphNode::Kind::gram : GraphNode::Kind::cross,
                 .size = size * size,
                 .columns = size,
                 .operands = {c.weight, dense_rows(graph, jacobians, c.a, c.count, support)}};
  if (!c.square) node.operands.push_back(dense_rows(graph, jacobians, c.b, c.count, support));
  return graph.add(std::move(node)).scaled(c.a.scale * c.b.scale);
}

/// As list_pairs, for a dense block within a sparse matrix.
Listed list_block(Graph& graph, Jacobians& jacobians, const Curvature& c,
                  const std::vector<int>& support) {
  const auto size = static_cast<int>(support.size());
  Listed listed;
  std::vector<int> reads;
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) {
      listed.cells.add(support[j], support[i]);
      reads.push_back(j * size + i);
    }
  }
  const Index count = std::ssize(reads);
  listed.term = Term::product(
      count, {},
      matrix_product(graph, jacobians, c, support).through(Access::of(std::move(reads)), count));
  return listed;
}

class Budget {
 public:
  explicit Budget(Index entries) : left_(static_cast<double>(entries)) {}
  void spend(double entries) {
    if ((left_ -= entries) < 0) throw TooManyEntries();
  }

 private:
  double left_;
};

Term dense_term(Graph& graph, Jacobians& jacobians, const Curvature& c, Budget& budget) {
  const Index size = jacobians.variable_count();
  if (const std::optional<Operand> matrix = whole_matrix(graph, c, size)) {
    return graph.chain_rule(size * size, {}, matrix->scaled(2 * c.a.scale * c.b.scale),
                            c.weight.through(Access::only(0), size * size));
  }
  const double pairs = extent_of(jacobians, c).pairs;
  if (suits_product(graph, c, pairs, size)) {
    budget.spend(static_cast<double>(c.count * size) + squared(size));
    std::vector<int> all(size);
    std::iota(all.begin(), all.end(), 0);
    return Term::product(size * size, {}, matrix_product(graph, jacobians, c, all));
  }
  budget.spend(pairs);
  Listed listed = list_pairs(graph, jacobians, c);
  std::vector<int>& places = listed.cells.columns;
  for (std::size_t k = 0; k < places.size(); ++k) {
    places[k] += listed.cells.rows[k] * static_cast<int>(size);
  }
  listed.term.out = Access::of(std::move(places));
  return std::move(listed.term);
}

Hessians dense_hessians(Graph& graph, Jacobians& jacobians,
                        const std::vector<Curvatures>& functions) {
  const Index size = jacobians.variable_count();
  Hessians result{HessianForm::dense};
  Budget budget(limits::derivative_entries);
  for (const Curvatures& function : functions) {
    Form& entries = result.entries.emplace_back(Form{size * size});
    for (const Curvature& c : function) {
      Term term = dense_term(graph, jacobians, c, budget);
      if (term.count > 0) entries.terms.push_back(std::move(term));
    }
  }
  return result;
}

/// Whether one element alone fills much of the matrix, so that no pattern need be worked out.
bool plainly_dense(Graph& graph, Jacobians& jacobians, const std::vector<Curvatures>& functions) {
  const Index size = jacobians.variable_count();
  const auto any = [&](auto holds) {
    return std::any_of(functions.begin(), functions.end(), [&](const Curvatures& function) {
      return std::any_of(function.begin(), function.end(), holds);
    });
  };
  return any([&](const Curvature& c) { return whole_matrix(graph, c, size).has_value(); }) ||
         any([&](const Curvature& c) {
           return extent_of(jacobians, c).largest_block >= dense_share * squared(size);
         });
}

/// The length of the model's longest loop, be it a sum or a matrix product.
Index longest_loop(const Graph& graph) {
  Index longest = 0;
  for (const GraphNode& node : graph.nodes()) {
    if (node.kind == GraphNode::Kind::matrix)
      longest = std::max(longest, node.operands[0].data->size());
    for (const Term& term : node.terms) longest = std::max(longest, term.count);
  }
  return longest;
}

}  // namespace

Curvatures curvatures_of(Graph& graph, const Derivative& derivative, Input variables) {
  Curvatures all;
  for (const auto& [index, adjoint] : derivative.adjoints) {
    const GraphNode& node = graph[index];
    if (node.kind == GraphNode::Kind::kernel && graph.flows(node.operands[0], variables)) {
      const Operand weight = graph.collect(
          {node.size, {graph.chain_rule(node.size, {}, adjoint, graph.curvature(index))}});
      all.push_back({node.size, weight, node.operands[0], node.operands[0], true});
    }
    for (const Term& term : node.terms) {
      if (!graph.flows(term.a, variables) || !graph.flows(term.b, variables)) continue;
      const bool square = term.symmetric && term.a.node == term.b.node;
      all.push_back({term.count, adjoint.through(term.out, term.count).scaled(square ? 2 : 1),
                     term.a, term.b, square, term.symmetric});
    }
  }
  return all;
}

Hessians sparse_hessians(Graph& graph, Jacobians& jacobians,
                         const std::vector<Curvatures>& functions, Index most_pairs) {
  const Index size = jacobians.variable_count();
  Budget budget(most_pairs);
  std::deque<std::vector<int>> blocks;  // For each curvature; empty where pairs are listed.
  for (const Curvatures& function : functions) {
    for (const Curvature& c : function) {
      const CurvatureExtent extent = extent_of(jacobians, c);
      std::vector<int>& block = blocks.emplace_back();
      if (extent.pairs > least_product && extent.largest_block > 1)
        block = support_of(jacobians, c);
      const Index width = std::ssize(block);
      // A block must not add many entries that no element has.
      if (!suits_product(graph, c, extent.pairs, width) ||
          extent.largest_block < dense_share * squared(width)) {
        block.clear();
      }
      budget.spend(block.empty() ? extent.pairs
                                 : static_cast<double>(c.count * width) + squared(width));
    }
  }
  Cells diagonal;
  diagonal.reserve(size);
  for (Index k = 0; k < size; ++k) diagonal.add(k, k);
  std::vector<const Cells*> lists{&diagonal};
  std::vector<std::deque<Listed>> listed(functions.size());
  for (std::size_t f = 0; f < functions.size(); ++f) {
    for (const Curvature& c : functions[f]) {
      listed[f].push_back(blocks.front().empty() ? list_pairs(graph, jacobians, c)
                                                 : list_block(graph, jacobians, c, blocks.front()));
      lists.push_back(&listed[f].back().cells);
      blocks.pop_front();
    }
  }
  Hessians result{HessianForm::sparse, pattern_of(size, lists)};
  for (std::deque<Listed>& function : listed) {
    Form& entries = result.entries.emplace_back(Form{result.pattern.entries()});
    for (Listed& part : function) {
      part.term.out = locate(result.pattern, std::move(part.cells));
      if (part.term.count > 0) entries.terms.push_back(std::move(part.term));
    }
  }
  return result;
}

Hessians best_hessians(Graph& graph, Input variables, const std::vector<Curvatures>& functions) {
  const Index size = graph[static_cast<int>(variables)].size;
  // Matrices are formed only if they are small, or in proportion to what the model holds already.
  const Index held = longest_loop(graph);
  const bool affordable = size <= affordable_dense || size * size <= 4 * held;
  const Index budget = std::min(small_budget + 64 * held, limits::derivative_entries);
  Jacobians jacobians(graph, variables, budget);
  try {
    if (size > always_dense && !plainly_dense(graph, jacobians, functions)) {
      Hessians sparse = sparse_hessians(graph, jacobians, functions, budget);
      const auto entries = static_cast<double>(2 * sparse.pattern.entries() - size);
      if (entries < dense_share * squared(size) || squared(size) > limits::derivative_entries) {
        return sparse;
      }
    } else if (!affordable) {
      return {};
    }
  } catch (const TooManyEntries&) {
    if (!affordable) return {};
  }
  try {
    return dense_hessians(graph, jacobians, functions);
  } catch (const TooManyEntries&) {
    return {};
  }
}

}  // namespace bmoll::dsl
