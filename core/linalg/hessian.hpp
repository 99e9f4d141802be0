#pragma once

#include <functional>
#include <memory>

#include "core/linalg/sparse_factor.hpp"
#include "core/support/linear_algebra.hpp"

namespace bmoll {

/// The term -W M^-1 W' of a limited-memory quasi-Newton matrix.
struct LowRank {
  Matrix storage;  ///< W, with room to grow.
  Matrix middle;   ///< M

  [[nodiscard]] auto columns() const { return storage.leftCols(middle.cols()); }
};

/// A symmetric matrix that is meant to be positive definite, and the way to solve with it.
class Hessian {
 public:
  virtual ~Hessian() = default;

  /// The diagonal, or an estimate of its size.
  virtual void diagonal(Vector& entries) = 0;
  /// Prepares to solve with the matrix plus diag(shift); `shift` may be empty. Either this or solve
  /// returns false if that is not positive definite.
  virtual bool factorize(const Vector& shift) = 0;
  virtual bool solve(VectorOut v) = 0;
  /// The lower triangle, where it is held sparse.
  [[nodiscard]] virtual const SparseMatrix* sparse() const { return nullptr; }

  /// A further term, which only KktSystem takes into account.
  const LowRank* low_rank = nullptr;
};

class DenseHessian final : public Hessian {
 public:
  /// The lower triangle, to be filled.
  Matrix& entries() {
    factor_is_unshifted_ = false;
    return matrix_;
  }
  void diagonal(Vector& entries) override { entries = matrix_.diagonal(); }
  bool factorize(const Vector& shift) override;
  bool solve(VectorOut v) override;

 private:
  friend class FactorizedHessian;
  Matrix matrix_, factor_;
  bool factor_is_unshifted_ = false;
};

/// What is worth keeping of a positive definite DenseHessian. It takes no shift.
class FactorizedHessian final : public Hessian {
 public:
  /// False if `hessian` is not positive definite.
  bool take(DenseHessian& hessian);
  void diagonal(Vector& entries) override { entries = diagonal_; }
  bool factorize(const Vector& shift) override { return shift.size() == 0; }
  bool solve(VectorOut v) override;

 private:
  Matrix factor_;
  Vector diagonal_;
};

class SparseHessian final : public Hessian {
 public:
  /// `pattern` is a compressed lower triangle with its whole diagonal.
  explicit SparseHessian(const SparseMatrix& pattern) : matrix_(pattern) {}

  /// To be filled without changing the pattern.
  SparseMatrix& entries() { return matrix_; }
  void diagonal(Vector& entries) override;
  bool factorize(const Vector& shift) override;
  bool solve(VectorOut v) override;
  [[nodiscard]] const SparseMatrix* sparse() const override { return &matrix_; }

 private:
  SparseMatrix matrix_;
  std::unique_ptr<SparseFactor> factor_;
};

/// Known by its products alone, and solved by conjugate gradients.
class ProductHessian final : public Hessian {
 public:
  using Product = std::function<bool(VectorIn v, VectorOut product)>;
  ProductHessian(Index size, Product product);

  void diagonal(Vector& entries) override;
  bool factorize(const Vector& shift) override;
  /// On meeting non-positive curvature, leaves the last iterate in v (v itself if there is none).
  bool solve(VectorOut v) override;

 private:
  Product multiply_;
  double typical_ = 1;
  Vector shift_, preconditioner_, residual_, direction_, product_;
};

/// A positive stand-in for a Hessian's diagonal, against which steps and shifts are measured.
/// Returns false if the diagonal is zero throughout; the stand-in is then `otherwise`.
bool curvature_scale(Hessian& hessian, double otherwise, Vector& scale);

}  // namespace bmoll
