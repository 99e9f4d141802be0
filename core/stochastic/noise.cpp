#include "core/stochastic/noise.hpp"

#include <fmt/format.h>

#include <bit>
#include <boost/random/normal_distribution.hpp>
#include <optional>

#include "core/lower/lower_program.hpp"
#include "core/problem/relay.hpp"
#include "core/support/error.hpp"
#include "core/support/random.hpp"

namespace bmoll {
namespace {

enum class Question { upper_gradient, lower_gradients, hessian, mixed_product };

std::uint64_t fingerprint(VectorIn values) {
  std::uint64_t state = 0;
  for (const double value : values) {
    // Adding zero makes minus zero the same point as zero.
    state = (std::rotl(state, 29) ^ std::bit_cast<std::uint64_t>(value + 0.0)) + 1;
    state *= 0x9e3779b97f4a7c15ULL;
  }
  return state;
}

/// Lets Boost's ziggurat, which is several times quicker than Random::normal, draw from a Random.
struct Engine {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() { return random.bits(); }

  Random& random;
};

void perturb(VectorOut values, double deviation, Random& random) {
  if (deviation == 0) return;
  Engine engine{random};
  boost::random::normal_distribution<double> normal(0, deviation);
  for (double& value : values) value += normal(engine);
}

class NoisyEvaluator final : public Relay {
 public:
  NoisyEvaluator(const Problem& exact, double gradient_noise, double hessian_noise)
      : Relay(exact.evaluator()),
        exact_(exact.structure()),
        gradient_noise_(gradient_noise),
        hessian_noise_(hessian_noise) {}

  void set_x(VectorIn x) override {
    x_key_ = fingerprint(x);
    inner_->set_x(x);
  }
  void set_y(VectorIn y) override {
    y_key_ = fingerprint(y);
    inner_->set_y(y);
  }
  void set_sample(std::uint64_t key) override {
    sample_ = key;
    // Spares a problem that ignores the key from dropping what it has computed.
    if (exact_.stochastic) inner_->set_sample(key);
  }

  bool upper_gradient(Index objective, VectorOut by_x, VectorOut by_y) override {
    if (!inner_->upper_gradient(objective, by_x, by_y)) return false;
    Random random(key(Question::upper_gradient, objective));
    perturb(by_x, gradient_noise_, random);
    perturb(by_y, gradient_noise_, random);
    return true;
  }

  bool lower_gradients(Matrix& by_y) override {
    if (!inner_->lower_gradients(by_y)) return false;
    Random random(key(Question::lower_gradients, 0));
    for (Index j = 0; j < by_y.cols(); ++j) perturb(by_y.col(j), gradient_noise_, random);
    return true;
  }

  bool dense_hessian(VectorIn weights, VectorIn multipliers, Matrix& hessian) override {
    if (!converter_) converter_.emplace(exact_, *inner_, LinearSolver::dense);
    converter_->set_weights(weights, nullptr);
    auto* exact = static_cast<DenseHessian*>(converter_->hessian(multipliers));
    if (exact == nullptr) return false;
    hessian.swap(exact->entries());
    add_hessian_noise(weights, hessian);
    return true;
  }

  // Conjugate gradients need one matrix behind all their products, the one dense_hessian gives.
  bool hessian_product(VectorIn weights, VectorIn multipliers, VectorIn v, VectorOut out) override {
    if (!inner_->hessian_product(weights, multipliers, v, out)) return false;
    if (hessian_noise_ == 0) return true;
    if (const std::uint64_t now = hessian_key(weights); noise_key_ != now) {
      noise_key_ = now;
      noise_.setZero(v.size(), v.size());
      add_hessian_noise(weights, noise_);
    }
    product_.noalias() = noise_.selfadjointView<Eigen::Lower>() * v;
    out += product_;
    return true;
  }

  // An n by m matrix of independent entries, times v, has independent entries |v| times as large.
  bool mixed_product(VectorIn weights, VectorIn multipliers, VectorIn v, VectorOut out) override {
    if (!inner_->mixed_product(weights, multipliers, v, out)) return false;
    Random random(key(Question::mixed_product, mix(fingerprint(weights), fingerprint(v))));
    perturb(out, hessian_noise_ * weights.norm() * v.norm(), random);
    return true;
  }

 private:
  [[nodiscard]] std::uint64_t key(Question question, std::uint64_t detail) const {
    return mix(mix(mix(mix(sample_, x_key_), y_key_), static_cast<int>(question)), detail);
  }
  [[nodiscard]] std::uint64_t hessian_key(VectorIn weights) const {
    return key(Question::hessian, fingerprint(weights));
  }

  /// The weighted sum of the objectives' noises, drawn at once, on the lower triangle.
  void add_hessian_noise(VectorIn weights, Matrix& hessian) const {
    Random random(hessian_key(weights));
    const double deviation = hessian_noise_ * weights.norm();
    for (Index j = 0; j < hessian.cols(); ++j) {
      perturb(hessian.col(j).tail(hessian.rows() - j), deviation, random);
    }
  }

  const Structure& exact_;
  double gradient_noise_, hessian_noise_;
  std::uint64_t sample_ = exact_sample;
  std::uint64_t x_key_ = 0;
  std::uint64_t y_key_ = 0;
  std::optional<LowerProgram> converter_;  ///< Makes the exact Hessian dense, whatever its form.
  std::optional<std::uint64_t> noise_key_;
  Matrix noise_;
  Vector product_;
};

}  // namespace

NoisyProblem::NoisyProblem(const Problem& exact, double gradient_noise, double hessian_noise)
    : exact_(exact),
      structure_(exact.structure()),
      gradient_noise_(gradient_noise),
      hessian_noise_(hessian_noise) {
  structure_.stochastic = true;
  if (hessian_noise == 0) return;
  if (structure_.lower.size() > largest_dense) {
    throw InputError(
        fmt::format("hessian_noise would fill a {0} by {0} Hessian, and the limit is {1} by {1}; "
                    "gradient_noise alone keeps the Hessian as it is",
                    structure_.lower.size(), largest_dense));
  }
  structure_.hessian_form = HessianForm::dense;
}

std::unique_ptr<Evaluator> NoisyProblem::evaluator() const {
  return std::make_unique<NoisyEvaluator>(exact_, gradient_noise_, hessian_noise_);
}

}  // namespace bmoll
