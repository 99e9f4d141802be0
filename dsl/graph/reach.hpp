#pragma once

#include <deque>
#include <map>
#include <vector>

#include "dsl/graph/node.hpp"

namespace bmoll::dsl {

/// Finds the variables that some elements of a graph are computed from.
class Reach {
 public:
  explicit Reach(const std::deque<GraphNode>& nodes) : nodes_(nodes) {}

  /// Starts from the elements first .. first + count - 1 of the operand.
  void add(const Operand& operand, Index first, Index count);
  /// A flag for each entry of the input.
  std::vector<char> entries_of(Input input);

 private:
  std::vector<char>& flags_of(int node);
  void follow(const GraphNode& node, const std::vector<char>& reached);

  const std::deque<GraphNode>& nodes_;
  std::map<int, std::vector<char>> reached_;
};

}  // namespace bmoll::dsl
