#include "core/stochastic/model_follower.hpp"

#include <fmt/format.h>

#include "core/linalg/dense.hpp"
#include "core/problem/relay.hpp"
#include "core/stochastic/noise.hpp"
#include "core/support/error.hpp"

namespace bmoll {
namespace {

HessianLayout layout_for(const Structure& structure, bool diagonal) {
  const Index size = structure.lower.size();
  // Curved constraints add their own Hessian to the model's.
  if (diagonal && structure.lower.constraints.linear) return HessianLayout(diagonal_pattern(size));
  if (structure.hessian_form == HessianForm::sparse)
    return HessianLayout(structure.hessian_pattern);
  if (structure.hessian_form == HessianForm::products && size > NoisyProblem::largest_dense) {
    throw InputError(fmt::format(
        "this method would form a {0} by {0} Hessian from its products, and the limit is {1} by "
        "{1}; give the Hessian in sparse form",
        size, NoisyProblem::largest_dense));
  }
  return HessianLayout(size);
}

}  // namespace

Matrix HessianLayout::zero() const {
  return dense() ? Matrix::Zero(size_, size_) : Matrix::Zero(pattern_.nonZeros(), 1);
}

Vector HessianLayout::diagonal(const Matrix& entries) const {
  if (dense()) return entries.diagonal();
  Vector result(size_);
  for (Index j = 0; j < size_; ++j) result[j] = entries(pattern_.outerIndexPtr()[j], 0);
  return result;
}

void HessianLayout::add_to_diagonal(const Vector& shift, Matrix& entries) const {
  for (Index j = 0; j < size_; ++j) {
    (dense() ? entries(j, j) : entries(pattern_.outerIndexPtr()[j], 0)) += shift[j];
  }
}

void HessianLayout::multiply(const Matrix& entries, VectorIn v, Vector& product) const {
  product.resize(size_);
  if (dense()) {
    // Not the wide kernel, whose last bits depend on addresses: noise is keyed by every bit of y.
    product.noalias() = entries.selfadjointView<Eigen::Lower>() * v;
    return;
  }
  const Eigen::Map<const SparseMatrix> matrix(size_, size_, pattern_.nonZeros(),
                                              pattern_.outerIndexPtr(), pattern_.innerIndexPtr(),
                                              entries.data());
  product.noalias() = matrix.selfadjointView<Eigen::Lower>() * v;
}

bool HessianLayout::definite(const Matrix& entries) {
  if (dense()) return dense::factorize(factor_ = entries);
  if (!sparse_) sparse_ = std::make_unique<SparseHessian>(pattern_);
  sparse_->entries().coeffs() = entries.col(0);
  return sparse_->factorize(Vector());
}

class ModelFollower::ModelEvaluator final : public Relay {
 public:
  explicit ModelEvaluator(const ModelFollower& owner)
      : Relay(owner.problem_.evaluator()), owner_(owner) {}

  void set_y(VectorIn y) override {
    y_ = y;
    if (owner_.structure_.lower.constraints.size() > 0) inner_->set_y(y);
    step_ = y_ - model().centre;
    owner_.layout_.multiply(model().hessian, step_, bend_);
  }

  bool lower_values(VectorOut values) override {
    values.setConstant(step_.dot(model().gradient + bend_ / 2));
    return true;
  }
  bool lower_gradients(Matrix& by_y) override {
    by_y = model().differences.colwise() + (model().gradient + bend_);
    return true;
  }
  bool dense_hessian(VectorIn weights, VectorIn multipliers, Matrix& hessian) override {
    return lagrangian(weights.size(), multipliers, hessian);
  }
  bool sparse_hessian(VectorIn weights, VectorIn multipliers, VectorOut entries) override {
    if (!lagrangian(weights.size(), multipliers, entries_)) return false;
    entries = entries_.col(0);
    return true;
  }
  bool hessian_product(VectorIn, VectorIn, VectorIn, VectorOut) override {
    throw std::logic_error("a model's Hessian is always formed");
  }

  Evaluator& source() { return *inner_; }
  /// Without constraints the source was left alone while the model was minimized.
  void bring_source_along() { inner_->set_y(y_); }

  std::function<bool(const Vector&, VectorIn, Matrix&)> sample_hessian;

 private:
  [[nodiscard]] const Quadratic& model() const { return *owner_.model_; }

  bool lagrangian(Index objectives, VectorIn multipliers, Matrix& entries) {
    if (owner_.structure_.lower.constraints.linear) {
      entries = model().hessian;
      return true;
    }
    if (!sample_hessian(Vector::Zero(objectives), multipliers, entries)) return false;
    entries += model().hessian;
    return true;
  }

  const ModelFollower& owner_;
  Vector y_, step_, bend_;
  Matrix entries_;
};

ModelFollower::ModelFollower(const Problem& problem, bool diagonal)
    : problem_(problem),
      structure_(problem.structure()),
      layout_(layout_for(structure_, diagonal)) {
  structure_.hessian_form = layout_.dense() ? HessianForm::dense : HessianForm::sparse;
  structure_.hessian_pattern = layout_.pattern();
  structure_.hessian_variation = HessianVariation::constant;
  precision_.tolerance = 1e-7;
  precision_.objective_scales.setOnes(structure_.lower.objective_count());
  follower_ =
      std::make_unique<Follower>(static_cast<const Problem&>(*this), LinearSolver::automatic);
  evaluator_ = static_cast<ModelEvaluator*>(&follower_->evaluator());
  evaluator_->sample_hessian = std::bind_front(&ModelFollower::sample_hessian, this);
  source_ = &evaluator_->source();
}

std::unique_ptr<Evaluator> ModelFollower::evaluator() const {
  return std::make_unique<ModelEvaluator>(*this);
}

void ModelFollower::minimize(const Quadratic& model, Response& response) {
  model_ = &model;
  response.y = model.centre;
  follower_->find(response, precision_);
}

void ModelFollower::differentiate(Response& response, std::uint64_t key) {
  source_->set_sample(key);
  evaluator_->bring_source_along();
  follower_->differentiate(response, Need::all_gradients, precision_);
}

bool ModelFollower::sample_hessian(const Vector& weights, VectorIn multipliers, Matrix& entries) {
  if (!sampler_) {
    const LinearSolver form = layout_.dense() ? LinearSolver::dense : LinearSolver::sparse;
    sampler_ = std::make_unique<LowerProgram>(problem_.structure(), *source_, form);
  }
  sampler_->set_weights(weights, nullptr);
  Hessian* sample = sampler_->hessian(multipliers);
  if (sample == nullptr) return false;
  if (layout_.dense()) {
    entries = static_cast<DenseHessian*>(sample)->entries().triangularView<Eigen::Lower>();
  } else {
    entries = sample->sparse()->coeffs();
  }
  return true;
}

}  // namespace bmoll
