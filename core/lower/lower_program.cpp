#include "core/lower/lower_program.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/support/error.hpp"
#include "core/support/slabs.hpp"

namespace bmoll {
namespace {

constexpr Index largest_converted = 10'000;

HessianForm form_for(const Structure& structure, LinearSolver solver) {
  if (solver == LinearSolver::automatic) return structure.hessian_form;
  if (solver == LinearSolver::cg) return HessianForm::products;
  const HessianForm form = solver == LinearSolver::dense ? HessianForm::dense : HessianForm::sparse;
  if (form != structure.hessian_form && structure.lower.size() > largest_converted) {
    throw InputError(fmt::format(
        "this linear_solver would fill a {0} by {0} matrix, and the limit is {1} by {1}; "
        "use linear_solver=auto",
        structure.lower.size(), largest_converted));
  }
  return form;
}

}  // namespace

LowerProgram::LowerProgram(const Structure& structure, Evaluator& evaluator, LinearSolver solver)
    : structure_(structure),
      evaluator_(evaluator),
      form_(form_for(structure, solver)),
      values_(structure.lower.objective_count()) {
  const Level& lower = structure.lower;
  min = lower.min;
  max = lower.max;
  equality = lower.constraints.equality;
  linear_constraints = lower.constraints.linear;
  quadratic = structure.hessian_variation != HessianVariation::general;
  noise = structure.gradient_accuracy;
  constraints.resize(lower.constraints.size());
  unconstrained_ = unconstrained();
  if (!equality.empty()) jacobian = lower.constraints.jacobian;

  if (form_ == HessianForm::sparse) {
    sparse_ = structure.hessian_form == form_
                  ? std::make_unique<SparseHessian>(structure.hessian_pattern)
                  : std::make_unique<SparseHessian>(full_pattern(lower.size()));
  } else if (form_ == HessianForm::products) {
    products_ = std::make_unique<ProductHessian>(lower.size(), [this](VectorIn v, VectorOut out) {
      return evaluator_.hessian_product(weights_, multipliers_, v, out);
    });
  }
}

void LowerProgram::set_weights(const Vector& weights, KeptHessian* kept) {
  weights_ = weights;
  const bool keeps = structure_.hessian_variation == HessianVariation::constant && unconstrained_;
  kept_ = keeps && kept != nullptr && kept->wanted ? kept : nullptr;
  if (keeps && common_hessian) kept_ = &common_;
}

bool LowerProgram::move(const Vector& y) {
  gradients_.resize(y.size(), values_.size());
  if (!move_constraints(y) || !evaluator_.lower_gradients(gradients_)) return false;
  gradient.resize(y.size());
  const auto gradient_of = [&](Index j) { return gradients_.col(j); };
  weighted_sum(weights_, gradient_of, gradient);
  return true;
}

bool LowerProgram::move_constraints(const Vector& y) {
  evaluator_.set_y(y);
  return equality.empty() ||
         (evaluator_.lower_constraints(constraints) &&
          evaluator_.lower_jacobian(Eigen::Map<Vector>(jacobian.valuePtr(), jacobian.nonZeros())));
}

Vector LowerProgram::gradient_terms() const {
  Vector terms = (weights_[0] * gradients_.col(0)).cwiseAbs();
  for (Index j = 1; j < weights_.size(); ++j) terms += (weights_[j] * gradients_.col(j)).cwiseAbs();
  return terms;
}

double LowerProgram::value() {
  return evaluator_.lower_values(values_) ? weights_.dot(values_) : infinity;
}

Hessian* LowerProgram::hessian(VectorIn multipliers) {
  multipliers_ = multipliers;
  if (products_) return products_.get();
  if (sparse_) return fill(weights_, sparse_->entries()) ? sparse_.get() : nullptr;
  return fill(weights_, dense_.entries()) ? &dense_ : nullptr;
}

bool LowerProgram::constraint_hessian(VectorIn multipliers, SparseMatrix& triangle) {
  const Vector weights = std::exchange(weights_, Vector::Zero(weights_.size()));
  Hessian* alone = hessian(multipliers);
  if (alone != nullptr) triangle = alone->triangle();
  weights_ = weights;
  return alone != nullptr;
}

DefiniteSolver* LowerProgram::unconstrained_hessian() {
  if (kept_ == nullptr || form_ != HessianForm::dense) return hessian(Vector());
  // A common Hessian is always the first objective's, whichever response asks for it first.
  const Vector weights = kept_ == &common_ ? Vector::Unit(weights_.size(), 0) : weights_;
  if (kept_->weights.size() > 0 && kept_->weights == weights) return &kept_->hessian;
  if (!fill(weights, dense_.entries())) return nullptr;
  if (!kept_->hessian.take(dense_)) return &dense_;
  kept_->weights = weights;
  return &kept_->hessian;
}

bool LowerProgram::fill(const Vector& weights, Matrix& dense) {
  const Index size = min.size();
  dense.resize(size, size);
  if (structure_.hessian_form == HessianForm::dense) {
    return evaluator_.dense_hessian(weights, multipliers_, dense);
  }
  if (structure_.hessian_form == HessianForm::sparse) {
    SparseMatrix sparse = structure_.hessian_pattern;
    if (!fill(weights, sparse)) return false;
    dense = sparse;
    return true;
  }
  for (Index j = 0; j < size; ++j) {
    const Vector unit = Vector::Unit(size, j);
    if (!evaluator_.hessian_product(weights, multipliers_, unit, dense.col(j))) return false;
  }
  return true;
}

bool LowerProgram::fill(const Vector& weights, SparseMatrix& sparse) {
  if (structure_.hessian_form == HessianForm::sparse) {
    return evaluator_.sparse_hessian(weights, multipliers_, entries_of(sparse));
  }
  Matrix& dense = dense_.entries();
  if (!fill(weights, dense)) return false;
  for (Index j = 0; j < sparse.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(sparse, j); entry; ++entry) {
      entry.valueRef() = dense(entry.row(), j);
    }
  }
  return true;
}

}  // namespace bmoll
