#include "dsl/graph/reach.hpp"

namespace bmoll::dsl {

std::vector<char>& Reach::flags_of(int node) {
  return reached_.try_emplace(node, nodes_[node].size).first->second;
}

void Reach::add(const Operand& operand, Index first, Index count) {
  if (operand.is_constant()) return;
  std::vector<char>& flags = flags_of(operand.node);
  for (Index k = first; k < first + count; ++k) flags[operand.at[k]] = 1;
}

void Reach::follow(const GraphNode& node, const std::vector<char>& reached) {
  const auto pass = [&](const Operand& operand, const Access& out, Index count) {
    if (operand.is_constant()) return;
    std::vector<char>& flags = flags_of(operand.node);
    for (Index k = 0; k < count; ++k) {
      if (reached[out[k]] != 0) flags[operand.at[k]] = 1;
    }
  };
  if (node.kind == GraphNode::Kind::matrix)
    return add(node.operands[1], 0, node.operands[0].data->cols());
  for (const Operand& operand : node.operands) pass(operand, {}, node.size);
  for (const Term& term : node.terms) {
    pass(term.a, term.out, term.count);
    pass(term.b, term.out, term.count);
  }
}

std::vector<char> Reach::entries_of(Input input) {
  while (!reached_.empty() && reached_.rbegin()->first >= input_count) {
    const auto last = reached_.extract(std::prev(reached_.end()));
    follow(nodes_[last.key()], last.mapped());
  }
  return flags_of(static_cast<int>(input));
}

}  // namespace bmoll::dsl
