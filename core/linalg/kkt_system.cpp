#include "core/linalg/kkt_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/dense.hpp"

namespace bmoll {
namespace {

constexpr Index few_rows = 6;
constexpr Index largest_pivoted = 80;
constexpr int most_refinements = 8;
/// Redundant rows leave the Schur complement singular up to its own rounding, so its diagonal is
/// raised by this share.
constexpr double dual_regularization = 1e-13;
/// A pivot is raised by this share of the curvature that its rows lend it, which refinement undoes.
constexpr double primal_regularization = 1e-9;

/// A lower bound on what eliminating the rows adds to each pivot: the most that one row lends.
Vector lent_curvature(const SparseRows& jacobian, const Vector& softness, const Vector& pivots) {
  Vector lent = Vector::Zero(pivots.size());
  const Vector compliances = pivots.cwiseInverse();
  for (Index i = 0; i < jacobian.rows(); ++i) {
    double give = softness[i];
    for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
      give += entry.value() * entry.value() * compliances[entry.col()];
    }
    for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
      const double square = entry.value() * entry.value();
      const double others = (1 + 10 * epsilon) * give - square * compliances[entry.col()];
      if (others > 0 && square > lent[entry.col()] * others) lent[entry.col()] = square / others;
    }
  }
  return lent;
}

}  // namespace

bool KktSystem::factorize(Hessian& hessian, const Vector& shift, const SparseRows& jacobian,
                          const Vector& softness, double threshold, bool regularized) {
  hessian_ = &hessian;
  jacobian_ = &jacobian;
  shift_ = &shift;
  softness_ = &softness;
  const Index rows = jacobian.rows();
  const bool definite = hessian.factorize(shift) && !(hessian.least_pivot() < threshold);
  if (!definite && (threshold > 0 || rows == 0)) return false;
  const bool formed = !std::isnan(hessian.least_pivot());
  // Variables without curvature leave the Schur complement of many rows too few digits.
  const Index most_dense =
      hessian.sparse() != nullptr || regularized ? few_rows : 3 * shift.size() + 50;
  const Index most_pivoted = hessian.sparse() != nullptr ? largest_pivoted : 3 * largest_pivoted;
  form_ = !definite || (formed && rows > most_dense) ? Form::sparse : Form::schur;
  if (definite && regularized && formed && rows > 0 && shift.size() + rows <= most_pivoted) {
    form_ = Form::pivoted;
  }
  // Without pivoting, a tiny softness or shift costs digits.
  refinements_ = regularized ? most_refinements : form_ == Form::sparse ? 1 : 0;
  const bool done = form_ == Form::schur ? factorize_schur()
                    : form_ == Form::pivoted
                        ? factorize_pivoted()
                        : factorize_sparse(definite ? hessian.least_pivot() : 0);
  return done && (hessian.low_rank == nullptr || factorize_low_rank());
}

bool KktSystem::factorize_pivoted() {
  const Index size = shift_->size();
  const Index rows = softness_->size();
  const SparseMatrix hessian = hessian_->triangle();
  const SparseMatrix columns = *jacobian_;
  SparseMatrix whole(size + rows, size + rows);
  whole.reserve(hessian.nonZeros() + columns.nonZeros() + size + rows);
  for (Index j = 0; j < size; ++j) {
    whole.startVec(j);
    whole.insertBack(j, j) = hessian.coeff(j, j) + (*shift_)[j];
    for (SparseMatrix::InnerIterator entry(hessian, j); entry; ++entry) {
      if (entry.row() > j && entry.value() != 0) whole.insertBack(entry.row(), j) = entry.value();
    }
    for (SparseMatrix::InnerIterator entry(columns, j); entry; ++entry)
      whole.insertBack(size + entry.row(), j) = entry.value();
  }
  for (Index i = 0; i < rows; ++i) {
    whole.startVec(size + i);
    whole.insertBack(size + i, size + i) = -(*softness_)[i];
  }
  whole.finalize();
  return pivoted_.factorize(whole, rows);
}

bool KktSystem::factorize_schur() {
  const SparseRows& jacobian = *jacobian_;
  if (jacobian.rows() == 0) return true;
  solved_rows_ = jacobian.transpose();
  for (Index i = 0; i < jacobian.rows(); ++i) {
    if (!hessian_->solve(solved_rows_.col(i))) return false;
  }
  schur_ = jacobian * solved_rows_;
  schur_.diagonal() = (1 + dual_regularization) * schur_.diagonal() + *softness_;
  return dense::factorize(schur_);
}

void KktSystem::lay_out(const SparseMatrix& hessian) {
  const SparseMatrix columns = *jacobian_;
  const Index size = hessian.rows();
  const Index rows = columns.rows();
  std::vector<int> next(jacobian_->outerIndexPtr(), jacobian_->outerIndexPtr() + rows);
  jacobian_places_.resize(columns.nonZeros());
  matrix_.resize(size + rows, size + rows);
  matrix_.reserve(hessian.nonZeros() + columns.nonZeros() + rows);
  int place = 0;
  for (Index j = 0; j < size; ++j) {
    matrix_.startVec(j);
    for (SparseMatrix::InnerIterator entry(hessian, j); entry; ++entry, ++place)
      matrix_.insertBack(entry.row(), j) = 0;
    for (SparseMatrix::InnerIterator entry(columns, j); entry; ++entry, ++place) {
      matrix_.insertBack(size + entry.row(), j) = 0;
      jacobian_places_[next[entry.row()]++] = place;
    }
  }
  for (Index i = size; i < size + rows; ++i) {
    matrix_.startVec(i);
    matrix_.insertBack(i, i) = 0;
  }
  matrix_.finalize();
  factor_ = SparseFactor::create(matrix_, rows);
}

bool KktSystem::factorize_sparse(double least_pivot) {
  const SparseMatrix copy = hessian_->sparse() != nullptr ? SparseMatrix() : hessian_->triangle();
  const SparseMatrix& hessian = hessian_->sparse() != nullptr ? *hessian_->sparse() : copy;
  const SparseRows& jacobian = *jacobian_;
  if (!factor_) lay_out(hessian);
  const Index size = hessian.rows();
  const int* const starts = hessian.outerIndexPtr();
  const int* const places = matrix_.outerIndexPtr();
  double* const entries = matrix_.valuePtr();
  Vector pivots(size);
  for (Index j = 0; j < size; ++j)
    pivots[j] = std::max(least_pivot * std::abs(hessian.valuePtr()[starts[j]]), (*shift_)[j]);
  // One variable without curvature would otherwise soften every row that it is in.
  const Vector raised = primal_regularization * lent_curvature(jacobian, *softness_, pivots);
  for (Index j = 0; j < size; ++j) {
    for (int k = starts[j]; k < starts[j + 1]; ++k)
      entries[places[j] + k - starts[j]] = hessian.valuePtr()[k];
    entries[places[j]] += (*shift_)[j] + raised[j];
  }
  const Vector compliances = (pivots + raised).cwiseInverse();
  const int* place = jacobian_places_.data();
  for (Index i = 0; i < jacobian.rows(); ++i) {
    double complement = 0;  // An estimate of the Schur complement's diagonal.
    for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
      entries[*place++] = entry.value();
      complement += entry.value() * entry.value() * compliances[entry.col()];
    }
    entries[places[size + i]] = -(*softness_)[i] - dual_regularization * complement;
  }
  return factor_->factorize(matrix_, Vector(), jacobian.rows());
}

bool KktSystem::solve_once(Vector& primal, Vector& dual) {
  if (form_ != Form::schur) {
    joined_.resize(primal.size() + dual.size());
    joined_ << primal, dual;
    if (form_ == Form::sparse) {
      factor_->solve(joined_);
    } else {
      pivoted_.solve(joined_);
    }
    primal = joined_.head(primal.size());
    dual = joined_.tail(dual.size());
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

bool KktSystem::solve_refined(Vector& primal, Vector& dual) {
  unrefined_error_ = infinity;
  if (refinements_ == 0 || dual.size() == 0) return solve_once(primal, dual);
  primal_side_ = primal;
  dual_side_ = dual;
  if (!solve_once(primal, dual)) return false;
  double previous = infinity;
  for (int round = 0; round < refinements_; ++round) {
    primal_error_.resize(primal.size());
    if (!hessian_->multiply(primal, primal_error_)) return false;
    primal_error_ = primal_side_ - primal_error_ - shift_->cwiseProduct(primal);
    primal_error_.noalias() -= jacobian_->transpose() * dual;
    dual_error_ = dual_side_ + softness_->cwiseProduct(dual);
    dual_error_.noalias() -= *jacobian_ * primal;
    if (!solve_once(primal_error_, dual_error_)) return false;
    primal += primal_error_;
    dual += dual_error_;
    const double change =
        std::max(primal_error_.norm() / primal.norm(), dual_error_.norm() / dual.norm());
    if (round == 0) unrefined_error_ = change;
    if (!(change > 1e-7 && change < std::exchange(previous, change) / 2)) break;
  }
  return true;
}

// Sherman, Morrison and Woodbury: the capacitance matrix is M - W' K^-1 W.
bool KktSystem::factorize_low_rank() {
  const LowRank& term = *hessian_->low_rank;
  const SparseMatrix* base = hessian_->sparse();
  Matrix capacitance = term.middle;
  if (jacobian_->rows() == 0 && base != nullptr && base->nonZeros() == base->rows()) {
    primal_ = -(base->coeffs() + shift_->array()).inverse();
    dense::add_gram(term.columns(), primal_, capacitance);
    capacitance.triangularView<Eigen::StrictlyUpper>() = capacitance.transpose();
  } else {
    Vector column(capacitance.rows());
    for (Index k = 0; k < capacitance.cols(); ++k) {
      primal_ = term.columns().col(k);
      dual_.setZero(jacobian_->rows());
      if (!solve_refined(primal_, dual_)) return false;
      dense::multiply_transposed(term.columns(), primal_, column);
      capacitance.col(k) -= column;
    }
  }
  capacitance_inverse_ = inverse(capacitance);
  return capacitance_inverse_.allFinite();
}

bool KktSystem::solve(Vector& primal, Vector& dual, bool refined) {
  if (!(refined ? solve_refined(primal, dual) : solve_once(primal, dual))) return false;
  if (hessian_->low_rank == nullptr) return true;
  const auto columns = hessian_->low_rank->columns();
  Vector along(columns.cols());
  dense::multiply_transposed(columns, primal, along);
  primal_.resize(primal.size());
  dense::multiply(columns, capacitance_inverse_.lazyProduct(along).eval(), primal_);
  dual_.setZero(dual.size());
  if (!solve_refined(primal_, dual_)) return false;
  primal += primal_;
  dual += dual_;
  return true;
}

}  // namespace bmoll
