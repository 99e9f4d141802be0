#pragma once

#include <vector>

#include "core/problem/problem.hpp"
#include "dsl/graph/jacobian.hpp"
#include "dsl/graph/reverse.hpp"

namespace bmoll::dsl {

/// One source of second derivatives: the sum over k of weight[k] times the outer product of the
/// gradients of a[k] and b[k], plus its transpose unless `square` says that they are the same.
struct Curvature {
  Index count;
  Operand weight, a, b;
  bool square;
  bool symmetric = false;  ///< As in Term.
};
using Curvatures = std::vector<Curvature>;

/// All that make up the Hessian of the function with these adjoints: its kernels and products.
Curvatures curvatures_of(Graph& graph, const Derivative& derivative, Input variables);

/// The lower triangles of several functions' Hessians, in one form.
struct Hessians {
  HessianForm form = HessianForm::products;
  Pattern pattern{};            ///< Column by column, for the sparse form.
  std::vector<Form> entries{};  ///< For each function, unless only products are to be had.
};

/// Throws TooManyEntries if they take more than `most_pairs` products of two Jacobian entries.
Hessians sparse_hessians(Graph& graph, Jacobians& jacobians,
                         const std::vector<Curvatures>& functions, Index most_pairs);

/// In the form that suits their size and density.
Hessians best_hessians(Graph& graph, Input variables, const std::vector<Curvatures>& functions);

}  // namespace bmoll::dsl
