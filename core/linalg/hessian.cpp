#include "core/linalg/hessian.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/dense.hpp"
#include "core/support/checkpoint.hpp"
#include "core/support/random.hpp"

namespace bmoll {

bool DenseHessian::multiply(VectorIn v, VectorOut product) {
  product.noalias() = matrix_.selfadjointView<Eigen::Lower>() * v;
  return true;
}

SparseMatrix DenseHessian::triangle() {
  const Index size = matrix_.rows();
  SparseMatrix triangle = full_pattern(size);
  for (Index j = 0; j < size; ++j) {
    triangle.coeffs().segment(triangle.outerIndexPtr()[j], size - j) =
        matrix_.col(j).tail(size - j);
  }
  return triangle;
}

bool DenseHessian::factorize(const Vector& shift) {
  const bool unshifted = shift.size() == 0;
  if (unshifted && factor_is_unshifted_) return true;
  factor_.resize(matrix_.rows(), matrix_.cols());
  for (Index j = 0, rest = matrix_.rows(); rest > 0; ++j, --rest) {
    factor_.col(j).tail(rest) = matrix_.col(j).tail(rest);
  }
  if (!unshifted) factor_.diagonal() += shift;
  least_pivot_ = dense::factorize(factor_) ? 1 : 0;
  for (Index j = 0; j < matrix_.rows() && least_pivot_ > 0; ++j) {
    const double diagonal = matrix_(j, j) + (unshifted ? 0 : shift[j]);
    const double pivot = factor_(j, j) * factor_(j, j) / diagonal;
    least_pivot_ = pivot > 0 ? std::min(least_pivot_, pivot) : 0;
  }
  const bool definite = least_pivot_ > smallest_pivot;
  factor_is_unshifted_ = unshifted && definite;
  return definite;
}

bool FactorizedHessian::take(DenseHessian& hessian) {
  if (!hessian.factorize(Vector())) return false;
  hessian.diagonal(diagonal_);
  factor_.swap(hessian.factor_);
  least_pivot_ = hessian.least_pivot_;
  hessian.factor_is_unshifted_ = false;
  return true;
}

bool FactorizedHessian::solve(VectorOut v) {
  dense::solve(factor_, v);
  return true;
}

bool DenseHessian::solve(VectorOut v) {
  dense::solve(factor_, v);
  return true;
}

void SparseHessian::diagonal(Vector& entries) {
  entries.resize(matrix_.rows());
  const double* values = matrix_.valuePtr();
  const auto* starts = matrix_.outerIndexPtr();
  for (Index j = 0; j < entries.size(); ++j) entries[j] = values[starts[j]];
}

bool SparseHessian::factorize(const Vector& shift) {
  if (!factor_) factor_ = SparseFactor::create(matrix_, 0);
  return factor_->factorize(matrix_, shift, 0);
}

bool SparseHessian::solve(VectorOut v) {
  factor_->solve(v);
  return true;
}

bool SparseHessian::multiply(VectorIn v, VectorOut product) {
  const int* const starts = matrix_.outerIndexPtr();
  const int* const rows = matrix_.innerIndexPtr();
  const double* const entries = matrix_.valuePtr();
  product.setZero();
  for (Index j = 0; j < v.size(); ++j) {
    const int first = starts[j] + 1;
    const int count = starts[j + 1] - first;
    double sum = entries[first - 1] * v[j];
    if (count > 8 && rows[first + count - 1] - rows[first] == count - 1) {  // In a dense block.
      const auto column = Vector::Map(entries + first, count);
      sum += column.dot(v.segment(rows[first], count));
      product.segment(rows[first], count) += v[j] * column;
    } else {
      for (int k = first; k < first + count; ++k) {
        sum += entries[k] * v[rows[k]];
        product[rows[k]] += entries[k] * v[j];
      }
    }
    product[j] += sum;
  }
  return true;
}

ProductHessian::ProductHessian(Index size, Product product)
    : multiply_(std::move(product)),
      scales_(Vector::Ones(size)),
      direction_(size),
      product_(size) {}

SparseMatrix ProductHessian::triangle() {
  const Index size = direction_.size();
  SparseMatrix triangle = full_pattern(size);
  for (Index j = 0; j < size; ++j) {
    checkpoint();
    if (!multiply_(Vector::Unit(size, j), product_)) product_.setConstant(not_a_number);
    triangle.coeffs().segment(triangle.outerIndexPtr()[j], size - j) = product_.tail(size - j);
  }
  return triangle;
}

void ProductHessian::diagonal(Vector& entries) {
  Random random(0);
  for (double& entry : direction_) {
    entry = random.uniform(0.5, 1.5) * (random.below(2) == 0 ? 1 : -1);
  }
  if (!multiply_(direction_, product_)) product_.setZero();
  // One product shows no more than the overall size, and the rows that are far above it.
  entries = product_.cwiseAbs();
  const auto low = entries.begin() + entries.size() / 4;
  std::nth_element(entries.begin(), low, entries.end());
  const auto stands_out = product_.array().abs() > (*low > 0 ? 1e4 * *low : infinity);
  const double size = stands_out.select(0.0, product_).norm() / direction_.norm();
  entries = stands_out.select(product_.cwiseQuotient(direction_).cwiseAbs(), size);
  scales_ = size > 0 ? entries : Vector::Ones(entries.size());
}

bool ProductHessian::factorize(const Vector& shift) {
  shift_ = shift;
  if (shift.size() == 0) shift_.setZero(direction_.size());
  preconditioner_ = (shift_ + scales_).cwiseInverse();
  return true;
}

bool ProductHessian::solve(VectorOut v) {
  constexpr double reduction = 1e-12;
  residual_ = v;
  direction_ = preconditioner_.cwiseProduct(residual_);
  double energy = residual_.dot(direction_);
  const double first = energy;
  for (Index iteration = 0; energy > reduction * reduction * first; ++iteration) {
    checkpoint();
    if (iteration > 20 * v.size() + 1000) return energy < reduction * first;
    if (!multiply_(direction_, product_)) return false;
    product_ += shift_.cwiseProduct(direction_);
    const double curvature = direction_.dot(product_);
    if (!(curvature > smallest_pivot * scales_.dot(direction_.cwiseAbs2()))) return false;
    if (iteration == 0) v.setZero();
    v += (energy / curvature) * direction_;
    residual_ -= (energy / curvature) * product_;
    const double next = (residual_.array().square() * preconditioner_.array()).sum();
    direction_ = preconditioner_.cwiseProduct(residual_) + (next / energy) * direction_;
    energy = next;
  }
  return true;
}

void curvature_scale(DefiniteSolver& hessian, Vector& scale) {
  hessian.diagonal(scale);
  if (scale.minCoeff() > 0) return;
  scale = scale.cwiseAbs();
  const auto curved = static_cast<double>((scale.array() > 0).count());
  const double stand_in = curved > 0 ? scale.sum() / curved : 1;
  scale = (scale.array() > 0).select(scale, stand_in);
}

}  // namespace bmoll
