#include "core/check/lagrangian.hpp"

namespace bmoll {

Lagrangian::Lagrangian(const Structure& of, Evaluator& at, bool lower_level)
    : structure(of),
      evaluator(at),
      lower(lower_level),
      weights(Vector::Zero(lower ? of.lower.objective_count() : 0)),
      multipliers(Vector::Zero(level().constraints.size())) {}

bool Lagrangian::constraints(VectorOut values) const {
  return lower ? evaluator.lower_constraints(values) : evaluator.upper_constraints(values);
}

bool Lagrangian::jacobian(SparseRows& jacobian) const {
  jacobian = level().constraints.jacobian;
  Eigen::Map<Vector> entries(jacobian.valuePtr(), jacobian.nonZeros());
  return lower ? evaluator.lower_jacobian(entries) : evaluator.upper_jacobian(entries);
}

bool Lagrangian::gradient(VectorOut gradient) const {
  gradient.setZero();
  if (!weights.isZero(0)) {
    Matrix gradients(gradient.size(), weights.size());
    if (!evaluator.lower_gradients(gradients)) return false;
    for (Index j = 0; j < weights.size(); ++j) gradient += weights[j] * gradients.col(j);
  }
  if (!multipliers.isZero(0)) {
    SparseRows rows;
    if (!jacobian(rows)) return false;
    gradient += rows.transpose() * multipliers;
  }
  return true;
}

Lagrangian::Product Lagrangian::hessian() const {
  if (lower) {
    return [this](VectorIn v, VectorOut product) {
      return evaluator.hessian_product(weights, multipliers, v, product);
    };
  }
  Vector entries(structure.upper_constraint_hessian_pattern.nonZeros());
  const bool defined = evaluator.upper_constraint_hessian(multipliers, entries);
  return [this, defined, entries = std::move(entries)](VectorIn v, VectorOut product) {
    if (defined) multiply_triangle(structure.upper_constraint_hessian_pattern, entries, v, product);
    return defined;
  };
}

void multiply_triangle(const SparseMatrix& pattern, const Vector& entries, VectorIn v,
                       VectorOut product) {
  const Eigen::Map<const SparseMatrix> matrix(pattern.rows(), pattern.cols(), pattern.nonZeros(),
                                              pattern.outerIndexPtr(), pattern.innerIndexPtr(),
                                              entries.data());
  product = matrix.selfadjointView<Eigen::Lower>() * v;
}

}  // namespace bmoll
