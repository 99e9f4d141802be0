#pragma once

#include <memory>

#include "core/linalg/hessian.hpp"

namespace bmoll {

/// Solves with the matrix
///
///     [ H + diag(shift)         J'        ]
///     [        J         -diag(softness)  ]
///
/// through a dense Schur complement where J has few rows or H is not sparse, and as one sparse
/// quasi-definite matrix otherwise. One object serves one pattern of J.
class KktSystem {
 public:
  /// False if H + diag(shift) is not positive definite. The arguments must outlive the solves.
  bool factorize(Hessian& hessian, const Vector& shift, const SparseRows& jacobian,
                 const Vector& softness);
  /// Overwrites both parts of the right side with the solution.
  bool solve(Vector& primal, Vector& dual);

 private:
  bool factorize_schur(const Vector& softness);
  bool factorize_whole(const Vector& shift, const Vector& softness);
  bool factorize_low_rank(const Vector& shift);
  bool solve_without_low_rank(Vector& primal, Vector& dual);
  void solve_whole(Vector& primal, Vector& dual);

  Hessian* hessian_ = nullptr;
  const SparseRows* jacobian_ = nullptr;
  bool whole_ = false;

  Matrix solved_rows_, schur_;

  SparseMatrix matrix_;
  std::unique_ptr<SparseFactor> factor_;
  Vector joined_, residual_;

  Matrix capacitance_inverse_;
  Vector primal_, dual_;
};

}  // namespace bmoll
