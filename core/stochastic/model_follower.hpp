#pragma once

#include "core/lower/follower.hpp"

namespace bmoll {

/// The shape of a symmetric matrix whose entries are held in a Matrix: a dense one's lower triangle
/// with zeros above it, or a sparse one's entries in one column.
class HessianLayout {
 public:
  explicit HessianLayout(Index size) : size_(size) {}
  explicit HessianLayout(const SparseMatrix& pattern) : size_(pattern.rows()), pattern_(pattern) {}

  [[nodiscard]] bool dense() const { return pattern_.rows() == 0; }
  [[nodiscard]] const SparseMatrix& pattern() const { return pattern_; }
  [[nodiscard]] Matrix zero() const;
  [[nodiscard]] Vector diagonal(const Matrix& entries) const;
  void add_to_diagonal(const Vector& shift, Matrix& entries) const;
  void multiply(const Matrix& entries, VectorIn v, Vector& product) const;
  [[nodiscard]] bool definite(const Matrix& entries);

 private:
  Index size_;
  SparseMatrix pattern_;
  Matrix factor_;
  std::unique_ptr<SparseHessian> sparse_;
};

/// A model of the weighted lower objective around a point.
struct Quadratic {
  Vector centre;
  Vector gradient;
  Matrix hessian;      ///< Positive definite, in a HessianLayout.
  Matrix differences;  ///< Each objective's gradient less the weighted one, a column each.
};

/// A Follower that answers a Quadratic in place of the lower objectives. The constraints, the upper
/// objectives and the mixed Hessian are still the problem's, so the response and its adjoint come
/// from the same code as everywhere else.
class ModelFollower final : private Problem {
 public:
  /// `diagonal` promises diagonal models. Throws InputError if the Hessian would be too large.
  ModelFollower(const Problem& problem, bool diagonal);

  void set_x(const Vector& x) { follower_->set_x(x); }
  /// Sets the response's y and multipliers. `model` must last until differentiate. Throws Failure.
  void minimize(const Quadratic& model, Response& response);
  /// phi and its gradients at the last minimizer, from one sample of the problem. Throws Failure.
  void differentiate(Response& response, std::uint64_t key);

  /// The problem's own evaluator, at the same x. Its y and key are the caller's to set.
  [[nodiscard]] Evaluator& source() { return *source_; }
  /// The Hessian of the Lagrangian from source(), in the layout. False where undefined.
  bool sample_hessian(const Vector& weights, VectorIn multipliers, Matrix& entries);
  [[nodiscard]] HessianLayout& layout() { return layout_; }
  [[nodiscard]] const Vector& x() const { return follower_->x(); }
  /// Whether the lower objectives behind the samples are themselves quadratic in y.
  [[nodiscard]] bool quadratic() const {
    return problem_.structure().hessian_variation != HessianVariation::general;
  }
  [[nodiscard]] const Structure& structure() const override { return structure_; }

 private:
  class ModelEvaluator;
  [[nodiscard]] std::unique_ptr<Evaluator> evaluator() const override;

  const Problem& problem_;
  Structure structure_;
  HessianLayout layout_;
  Precision precision_;
  const Quadratic* model_ = nullptr;
  std::unique_ptr<Follower> follower_;
  ModelEvaluator* evaluator_;
  Evaluator* source_;
  std::unique_ptr<LowerProgram> sampler_;
};

}  // namespace bmoll
