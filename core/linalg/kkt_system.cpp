#include "core/linalg/kkt_system.hpp"

#include "core/linalg/dense.hpp"
#include "core/linalg/small.hpp"

namespace bmoll {
namespace {

constexpr Index few_rows = 6;

}  // namespace

bool KktSystem::factorize(Hessian& hessian, const Vector& shift, const SparseRows& jacobian,
                          const Vector& softness) {
  hessian_ = &hessian;
  jacobian_ = &jacobian;
  whole_ = hessian.sparse() != nullptr && jacobian.rows() > few_rows;
  const bool definite = whole_ ? factorize_whole(shift, softness)
                               : hessian.factorize(shift) && factorize_schur(softness);
  return definite && (hessian.low_rank == nullptr || factorize_low_rank(shift));
}

bool KktSystem::factorize_schur(const Vector& softness) {
  const SparseRows& jacobian = *jacobian_;
  if (jacobian.rows() == 0) return true;
  solved_rows_ = jacobian.transpose();
  for (Index i = 0; i < jacobian.rows(); ++i) {
    if (!hessian_->solve(solved_rows_.col(i))) return false;
  }
  schur_ = jacobian * solved_rows_;
  // Redundant rows leave the complement singular up to its own rounding.
  schur_.diagonal() = (1 + 1e-13) * schur_.diagonal() + softness;
  return dense::factorize(schur_);
}

bool KktSystem::factorize_whole(const Vector& shift, const Vector& softness) {
  const SparseMatrix& hessian = *hessian_->sparse();
  const SparseMatrix columns = *jacobian_;
  const Index size = hessian.rows();
  const Index rows = columns.rows();
  matrix_.resize(size + rows, size + rows);
  matrix_.reserve(hessian.nonZeros() + columns.nonZeros() + rows);
  for (Index j = 0; j < size; ++j) {
    matrix_.startVec(j);
    for (SparseMatrix::InnerIterator entry(hessian, j); entry; ++entry) {
      matrix_.insertBack(entry.row(), j) = entry.value() + (entry.row() == j ? shift[j] : 0);
    }
    for (SparseMatrix::InnerIterator entry(columns, j); entry; ++entry) {
      matrix_.insertBack(size + entry.row(), j) = entry.value();
    }
  }
  for (Index i = 0; i < rows; ++i) {
    matrix_.startVec(size + i);
    matrix_.insertBack(size + i, size + i) = -softness[i];
  }
  matrix_.finalize();
  if (!factor_) factor_ = SparseFactor::create(matrix_, false);
  return factor_->factorize(matrix_, Vector(), rows);
}

// Without pivoting, a tiny softness costs digits; one refinement wins them back.
void KktSystem::solve_whole(Vector& primal, Vector& dual) {
  joined_.resize(matrix_.rows());
  joined_ << primal, dual;
  residual_ = joined_;
  factor_->solve(joined_);
  residual_.noalias() -= matrix_.selfadjointView<Eigen::Lower>() * joined_;
  factor_->solve(residual_);
  joined_ += residual_;
  primal = joined_.head(primal.size());
  dual = joined_.tail(dual.size());
}

bool KktSystem::solve_without_low_rank(Vector& primal, Vector& dual) {
  if (whole_) {
    solve_whole(primal, dual);
    return true;
  }
  if (!hessian_->solve(primal)) return false;
  if (dual.size() > 0) {
    dual = *jacobian_ * primal - dual;
    dense::solve(schur_, dual);
    primal.noalias() -= solved_rows_.lazyProduct(dual);
  }
  return true;
}

// Sherman, Morrison and Woodbury: the capacitance matrix is M - W' K^-1 W.
bool KktSystem::factorize_low_rank(const Vector& shift) {
  const LowRank& term = *hessian_->low_rank;
  const SparseMatrix* base = hessian_->sparse();
  Matrix capacitance = term.middle;
  if (jacobian_->rows() == 0 && base != nullptr && base->nonZeros() == base->rows()) {
    primal_ = -(base->coeffs() + shift.array()).inverse();
    dense::add_gram(term.columns(), primal_, capacitance);
    capacitance.triangularView<Eigen::StrictlyUpper>() = capacitance.transpose();
  } else {
    Vector column(capacitance.rows());
    for (Index k = 0; k < capacitance.cols(); ++k) {
      primal_ = term.columns().col(k);
      dual_.setZero(jacobian_->rows());
      if (!solve_without_low_rank(primal_, dual_)) return false;
      dense::multiply_transposed(term.columns(), primal_, column);
      capacitance.col(k) -= column;
    }
  }
  capacitance_inverse_ = inverse(capacitance);
  return capacitance_inverse_.allFinite();
}

bool KktSystem::solve(Vector& primal, Vector& dual) {
  if (!solve_without_low_rank(primal, dual)) return false;
  if (hessian_->low_rank == nullptr) return true;
  const auto columns = hessian_->low_rank->columns();
  Vector along(columns.cols());
  dense::multiply_transposed(columns, primal, along);
  primal_.resize(primal.size());
  dense::multiply(columns, capacitance_inverse_.lazyProduct(along).eval(), primal_);
  dual_.setZero(dual.size());
  if (!solve_without_low_rank(primal_, dual_)) return false;
  primal += primal_;
  dual += dual_;
  return true;
}

}  // namespace bmoll
