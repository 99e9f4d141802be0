#pragma once

#include <vector>

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// Sends each row to its place in the order of elimination.
using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int>;

/// An order that keeps the LDL' factor of this lower triangle sparse: approximate minimum degree.
///
/// In a KKT matrix, whose last `dual` rows are constraints, it may be far better to eliminate all
/// the variables first, as the normal equations do. The order with less work is taken.
Permutation fill_reducing_order(const SparseMatrix& triangle, Index dual);

/// What the factor of a reordered matrix looks like (Liu, 1990).
struct EliminationTree {
  /// Stops counting, and is then incomplete, once the work reaches `most`.
  EliminationTree(const SparseMatrix& triangle, const Permutation& order, double most = infinity);

  std::vector<int> parents;  ///< The first row below each column's diagonal, or -1.
  std::vector<int> counts;   ///< How many there are.
  double work = 0;           ///< In multiplications.
};

}  // namespace bmoll
