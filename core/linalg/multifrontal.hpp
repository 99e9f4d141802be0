#pragma once

#include "core/linalg/assembly_tree.hpp"
#include "core/linalg/sparse_factor.hpp"

namespace bmoll {

/// The multifrontal method, which does its arithmetic in dense blocks.
class MultifrontalFactor final : public SparseFactor {
 public:
  MultifrontalFactor(const SparseMatrix& pattern, Index negative);

  bool factorize(const SparseMatrix& matrix, const Vector& shift, Index negative) override;
  void solve(VectorOut v) override;

 private:
  using Front = AssemblyTree::Front;
  void eliminate();
  /// Adds the columns [first, last) of a child's Schur complement to a block of its parent's front,
  /// whose first row and column are number `origin` there.
  void extend_add(const Front& child, int first, int last, double* block, Index stride,
                  int origin) const;

  AssemblyTree tree_;
  Vector factor_, stack_, pivots_;
  Vector entries_, shift_;  ///< Of the definite matrix whose factor this is, if it is one.
  Vector ordered_, gathered_;
};

}  // namespace bmoll
