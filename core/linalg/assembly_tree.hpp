#pragma once

#include <vector>

#include "core/linalg/ordering.hpp"

namespace bmoll {

/// The symbolic part of a multifrontal factorization (Duff and Reid, 1983; Liu, 1992): which
/// columns are eliminated together, and where each number goes.
struct AssemblyTree {
  /// Consecutive columns of the factor with one pattern, and the dense matrix they are found in.
  struct Front {
    int first = 0;  ///< Column.
    int pivots = 0;
    int rest = 0;  ///< The rows below the pivots.
    int children = 0;
    Index rows = 0;    ///< Where those rows start in `rows` and in `places`.
    Index panel = 0;   ///< Where its columns start in the factor.
    Index update = 0;  ///< Where its Schur complement starts in the stack.

    [[nodiscard]] int size() const { return pivots + rest; }
  };

  /// `triangle` is a compressed lower triangle with its whole diagonal.
  AssemblyTree(const SparseMatrix& triangle, const Permutation& fill_reducing);

  Permutation order;           ///< From a row of the matrix to one of the factor.
  std::vector<Front> fronts;   ///< In postorder.
  std::vector<int> rows;       ///< Ascending within a front.
  std::vector<int> places;     ///< Of each of those, among the rows of the parent's front.
  std::vector<Index> targets;  ///< Of each entry of the matrix, in the factor.
  Index factor_size = 0;
  Index stack_size = 0;
  int largest_front = 0;

 private:
  void find_rows(const SparseMatrix& lower, const std::vector<int>& front_of);
  void find_targets(const SparseMatrix& lower);
  void lay_out(const std::vector<int>& front_of);
};

}  // namespace bmoll
