#pragma once

#include <memory>
#include <vector>

#include "core/linalg/hessian.hpp"
#include "core/linalg/small.hpp"

namespace bmoll {

/// Solves with the matrix
///
///     [ H + diag(shift)         J'        ]
///     [        J         -diag(softness)  ]
///
/// through a dense Schur complement, as one sparse quasi-definite matrix or, where it is small and
/// nearly singular, with pivoting. One object serves one pattern of J.
class KktSystem {
 public:
  /// False unless H + diag(shift) is positive definite, with no relative pivot below `threshold`.
  /// With a threshold of zero it need be so only where J allows a move. `regularized` says that
  /// little but the shift makes it so. The arguments must outlive the solves.
  bool factorize(Hessian& hessian, const Vector& shift, const SparseRows& jacobian,
                 const Vector& softness, double threshold, bool regularized);
  /// Overwrites both parts of the right side with the solution.
  bool solve(Vector& primal, Vector& dual, bool refined = true);
  /// The relative error of the last refined solution before its refinement.
  [[nodiscard]] double unrefined_error() const { return unrefined_error_; }

 private:
  enum class Form { schur, sparse, pivoted };

  bool factorize_schur();
  void lay_out(const SparseMatrix& hessian);
  bool factorize_sparse(double least_pivot);
  bool factorize_pivoted();
  bool factorize_low_rank();
  bool solve_once(Vector& primal, Vector& dual);
  bool solve_refined(Vector& primal, Vector& dual);

  Hessian* hessian_ = nullptr;
  const SparseRows* jacobian_ = nullptr;
  const Vector* shift_ = nullptr;
  const Vector* softness_ = nullptr;
  Form form_ = Form::schur;
  int refinements_ = 0;
  double unrefined_error_ = infinity;

  Matrix solved_rows_, schur_;

  SparseMatrix matrix_;
  std::vector<int> jacobian_places_;  ///< Among its entries.
  std::unique_ptr<SparseFactor> factor_;
  PivotedFactor pivoted_;
  Vector joined_;

  Vector primal_side_, dual_side_, primal_error_, dual_error_;

  Matrix capacitance_inverse_;
  Vector primal_, dual_;
};

}  // namespace bmoll
