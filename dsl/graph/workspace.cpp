#include "dsl/graph/workspace.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/linalg/dense.hpp"
#include "dsl/expression/differences.hpp"
#include "dsl/graph/loops.hpp"

namespace bmoll::dsl {
namespace {

constexpr double one = 1;

/// From this size on, reading half of a symmetric matrix beats the simpler loop over all of it.
constexpr Index large_matrix = 200;

}  // namespace

const Matrix& Workspace::matrix(const Operand& operand) const {
  return operand.is_constant() ? *operand.data : values_[operand.node];
}

const double* Workspace::array(const Operand& operand) const {
  return operand.is_number() ? &one : matrix(operand).data();
}

double* Workspace::scratch(Index size) {
  if (scratch_.size() < size) scratch_.resize(size);
  return scratch_.data();
}

const double* Workspace::slice(const Operand& operand, Index first, Index count,
                               double* buffer) const {
  const double* values = array(operand);
  const Access& at = operand.at;
  if (operand.scale == 1 && at.is_contiguous(count)) return values + at[first];
  if (at.is_fixed()) {
    std::fill_n(buffer, count, operand.scale * values[at.offset]);
  } else {
    for (Index k = 0; k < count; ++k) buffer[k] = operand.scale * values[at[first + k]];
  }
  return buffer;
}

Eigen::Map<const Vector> Workspace::vector(const Operand& operand, Index count) {
  return {slice(operand, 0, count, scratch(count)), count};
}

bool Workspace::add(const std::vector<Term>& terms, double weight, bool overwrite, Index size,
                    double* out) const {
  const auto arrays_of = [&](const Term& term) {
    return TermArrays{array(term.a), array(term.b), term.divisor ? array(*term.divisor) : nullptr};
  };
  if (suit_slabs(terms, size)) {
    std::vector<TermArrays> arrays(terms.size());
    std::ranges::transform(terms, arrays.begin(), arrays_of);
    return add_in_slabs(terms, arrays, weight, overwrite, size, out);
  }
  if (overwrite && terms.empty()) std::fill_n(out, size, 0.0);
  for (const Term& term : terms) {
    if (std::exchange(overwrite, false)) {
      assign_term(term, arrays_of(term), weight, size, out);
    } else {
      add_term(term, arrays_of(term), weight, out);
    }
  }
  return false;
}

void Workspace::compute_kernel(const GraphNode& node, double* out) {
  const std::size_t inputs = node.operands.size();
  double* buffers = scratch(static_cast<Index>(inputs) * Kernel::block + node.kernel->stack_size());
  double* stack = buffers + inputs * Kernel::block;
  std::array<const double*, Kernel::max_inputs> in;
  for (Index first = 0; first < node.size; first += Kernel::block) {
    const Index count = std::min(Kernel::block, node.size - first);
    for (std::size_t k = 0; k < inputs; ++k) {
      if (first > 0 && node.operands[k].at.is_fixed()) continue;
      in[k] = slice(node.operands[k], first, count, buffers + k * Kernel::block);
    }
    if (node.kind == GraphNode::Kind::kernel) {
      node.kernel->run(count, in.data(), out + first, stack);
    } else {
      const Places places{count, in[0], inputs > 2 ? in[1] : nullptr, in[inputs - 1]};
      difference(*node.kernel, node.steps, places, out + first, out + node.size + first, stack);
    }
  }
}

void Workspace::compute_product(const GraphNode& node, Matrix& result) {
  const Matrix& a = matrix(node.operands[0]);
  Eigen::Map<Vector> product(result.data(), node.size);
  if (node.symmetric && node.size >= large_matrix) {
    dense::multiply_symmetric(a, vector(node.operands[1], a.cols()), product);
  } else if (node.kind == GraphNode::Kind::matrix) {
    dense::multiply(a, vector(node.operands[1], a.cols()), product);
  } else {
    dense::multiply_transposed(a, vector(node.operands[1], a.rows()), product);
  }
}

void Workspace::compute_cross(const GraphNode& node, Matrix& result) {
  const Matrix& a = matrix(node.operands[1]);
  const Matrix& b = matrix(node.operands[2]);
  double* buffer = scratch(2 * a.rows() + a.cols());
  const double* weights = slice(node.operands[0], 0, a.rows(), buffer);
  Eigen::Map<Vector> weighted(buffer + a.rows(), a.rows());
  Eigen::Map<Vector> column(buffer + 2 * a.rows(), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index k = 0; k < a.rows(); ++k) weighted[k] = weights[k] * b(k, j);
    dense::multiply_transposed(a, weighted, column);
    for (Index i = 0; i <= j; ++i) result(j, i) += column[i];
    for (Index i = j; i < a.cols(); ++i) result(i, j) += column[i];
  }
}

void Workspace::compute(const GraphNode& node, Matrix& result) {
  if (result.size() == 0) {
    result.resize(node.size / node.columns,
                  node.kind == GraphNode::Kind::slopes ? 2 : node.columns);
  }
  switch (node.kind) {
    case GraphNode::Kind::input:
      return;
    case GraphNode::Kind::sum:
      add(node.terms, 1, true, node.size, result.data());
      return;
    case GraphNode::Kind::kernel:
    case GraphNode::Kind::slopes:
      return compute_kernel(node, result.data());
    case GraphNode::Kind::matrix:
    case GraphNode::Kind::transposed:
      return compute_product(node, result);
    case GraphNode::Kind::gram: {
      result.setZero();
      const Matrix& a = matrix(node.operands[1]);
      return dense::add_gram(a, vector(node.operands[0], a.rows()), result);
    }
    case GraphNode::Kind::cross:
      result.setZero();
      return compute_cross(node, result);
  }
}

}  // namespace bmoll::dsl
