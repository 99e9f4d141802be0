#pragma once

#include <vector>

#include "dsl/graph/node.hpp"

namespace bmoll::dsl {

/// The values of a graph's nodes, and the means to compute one from those before it. A node's
/// storage is allocated when it is first computed.
class Workspace {
 public:
  explicit Workspace(std::size_t nodes = 0) : values_(nodes) {}

  Matrix& operator[](int node) { return values_[node]; }
  const Matrix& operator[](int node) const { return values_[node]; }
  [[nodiscard]] double element(const Operand& operand, Index k) const {
    return operand.scale * array(operand)[operand.at[k]];
  }

  void compute(const GraphNode& node, Matrix& result);
  /// Adds `weight` times the terms to `out`, or with `overwrite` replaces its `size` entries.
  /// True if `out` was seen to be finite on the way; false says nothing.
  bool add(const std::vector<Term>& terms, double weight, bool overwrite, Index size,
           double* out) const;

 private:
  [[nodiscard]] const double* array(const Operand& operand) const;
  [[nodiscard]] const Matrix& matrix(const Operand& operand) const;
  /// Elements first .. first + count - 1, copied to `buffer` unless they lie in a row already.
  const double* slice(const Operand& operand, Index first, Index count, double* buffer) const;
  Eigen::Map<const Vector> vector(const Operand& operand, Index count);
  double* scratch(Index size);

  void compute_kernel(const GraphNode& node, double* out);
  void compute_product(const GraphNode& node, Matrix& result);
  void compute_cross(const GraphNode& node, Matrix& result);

  std::vector<Matrix> values_;
  Vector scratch_;
};

}  // namespace bmoll::dsl
