#pragma once

#include <memory>
#include <vector>

#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// A pivot this far below its diagonal entry is rounding error: the matrix is singular.
inline constexpr double smallest_pivot = 1e-14;

/// Zero unless the pivot is positive and finite.
inline double relative_pivot(double pivot, double diagonal) {
  return pivot > 0 && pivot < infinity ? pivot / diagonal : 0;
}

/// LDL' without pivoting, for matrices that share one pattern. The pattern is analysed once.
class SparseFactor {
 public:
  /// `pattern` is a compressed lower triangle with its whole diagonal. Its last `negative` rows
  /// will have negative pivots.
  static std::unique_ptr<SparseFactor> create(const SparseMatrix& pattern, Index negative);
  virtual ~SparseFactor() = default;

  /// Factorizes matrix + diag(shift), where `shift` may be empty. False unless exactly `negative`
  /// pivots are negative and the others positive.
  virtual bool factorize(const SparseMatrix& matrix, const Vector& shift, Index negative) = 0;
  virtual void solve(VectorOut v) = 0;

  /// Of a definite matrix: the least ratio of a pivot to its diagonal entry.
  double least_pivot = 1;
};

/// Appends a largest set of independent rows of a positive semidefinite matrix to `rows`, and
/// returns their numbers. Eigenvalues below `threshold`, with the diagonal scaled to one, are zero.
std::vector<Index> append_independent_rows(const SparseMatrix& triangle, double threshold,
                                           SparseRows& rows);

/// The pattern of a diagonal matrix, or of a full lower triangle.
SparseMatrix diagonal_pattern(Index size);
SparseMatrix full_pattern(Index size);

}  // namespace bmoll
