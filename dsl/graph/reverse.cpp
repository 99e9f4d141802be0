#include "dsl/graph/reverse.hpp"

#include <map>
#include <stdexcept>

namespace bmoll::dsl {
namespace {

class Sweep {
 public:
  Sweep(Graph& graph, Input variables) : graph_(graph), variables_(variables) {}

  Derivative run(const Form& function, const Operand& seed) {
    const int input = static_cast<int>(variables_);
    Derivative result{{graph_[input].size}, {}};
    pull_terms(function.terms, seed);
    while (!pending_.empty()) {
      auto last = pending_.extract(std::prev(pending_.end()));
      if (last.key() == input) {
        result.gradient = std::move(last.mapped());
      } else {
        Operand adjoint = graph_.collect(std::move(last.mapped()));
        pull(last.key(), adjoint);
        result.adjoints.emplace_back(last.key(), std::move(adjoint));
      }
    }
    return result;
  }

 private:
  [[nodiscard]] bool varies(const Operand& operand) const {
    return graph_.flows(operand, variables_);
  }

  /// Element k of `target` receives adjoint[k] * factor[k].
  void send(const Operand& target, Index count, const Operand& adjoint, const Operand& factor) {
    if (!varies(target)) return;
    Form& form = pending_.try_emplace(target.node, Form{graph_[target.node].size}).first->second;
    form.terms.push_back(graph_.chain_rule(count, target.at, adjoint.scaled(target.scale), factor));
  }

  void pull_terms(const std::vector<Term>& terms, const Operand& adjoint) {
    for (const Term& term : terms) {
      if (!varies(term.a) && !varies(term.b)) continue;
      const Operand share = adjoint.through(term.out, term.count);
      send(term.a, term.count, term.symmetric ? share.scaled(2) : share, term.b);
      if (!term.symmetric) send(term.b, term.count, share, term.a);
    }
  }

  void pull_product(const GraphNode& node, Operand adjoint) {
    const Matrix& matrix = *node.operands[0].data;
    const bool transposed = node.kind == GraphNode::Kind::matrix;
    const double scale = std::exchange(adjoint.scale, 1);
    const Index size = transposed ? matrix.cols() : matrix.rows();
    const Operand product =
        graph_.add({.kind = transposed ? GraphNode::Kind::transposed : GraphNode::Kind::matrix,
                    .size = size,
                    .operands = {node.operands[0], std::move(adjoint)},
                    .symmetric = node.symmetric});
    send(node.operands[1], size, product.scaled(scale), {});
  }

  void pull(int index, const Operand& adjoint) {
    const GraphNode& node = graph_[index];
    switch (node.kind) {
      case GraphNode::Kind::sum:
        return pull_terms(node.terms, adjoint);
      case GraphNode::Kind::kernel:
        return send(node.operands[0], node.size, adjoint, graph_.slope(index));
      case GraphNode::Kind::slopes:
        return send(node.operands[0], node.size, adjoint,
                    graph_.curvature(node.operands.back().node));
      case GraphNode::Kind::matrix:
      case GraphNode::Kind::transposed:
        return pull_product(node, adjoint);
      default:
        throw std::logic_error("a Hessian has no derivative here");
    }
  }

  Graph& graph_;
  Input variables_;
  std::map<int, Form> pending_;
};

}  // namespace

Derivative differentiate(Graph& graph, const Form& function, const Operand& seed, Input variables) {
  return Sweep(graph, variables).run(function, seed);
}

}  // namespace bmoll::dsl
