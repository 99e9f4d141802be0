#include "dsl/evaluate/evaluator.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "core/support/checkpoint.hpp"
#include "dsl/evaluate/diagnosis.hpp"
#include "dsl/graph/loops.hpp"

namespace bmoll::dsl {
namespace {

/// Shorter ones take too little time to look at the clock for.
constexpr Index long_node = 10'000;

using Part = Output CompiledFunction::*;

/// Computes a node when it is asked for and an input that it depends on has changed since.
class ModelEvaluator final : public Evaluator {
 public:
  explicit ModelEvaluator(const Program& program)
      : program_(program), workspace_(program.nodes.size()), computed_(program.nodes.size()) {
    changed_.fill(clock_);
    for (const Input input : {Input::x, Input::y, Input::duals, Input::smoothing}) {
      const int node = static_cast<int>(input);
      workspace_[node].setZero(program.nodes[node].size, 1);
    }
  }

  void set_x(VectorIn x) override { set(Input::x, x); }
  void set_y(VectorIn y) override { set(Input::y, y); }
  void set_multipliers(VectorIn multipliers) override { set(Input::duals, multipliers); }
  void set_smoothing(double width) override {
    if (program_.structure.smooths_upper) set(Input::smoothing, Vector::Constant(1, width));
  }

  void set_with_helpers(VectorOut x, VectorOut y) override {
    Evaluator::set_with_helpers(x, y);
    for (const auto& [variables, first, value] : program_.helpers) {
      VectorOut& all = variables == Input::x ? x : y;
      const Level& level =
          variables == Input::x ? program_.structure.upper : program_.structure.lower;
      update(value);
      workspace_.add(value.form.terms, 1, true, value.form.size, all.data() + first);
      for (Index k = first; k < first + value.form.size; ++k) {
        all[k] = std::clamp(all[k], level.min[k], level.max[k]);
      }
      set(variables, all);
    }
  }

  bool upper_values(VectorOut values) override { return values_of(program_.upper, values); }

  bool upper_gradient(Index objective, VectorOut by_x, VectorOut by_y) override {
    const CompiledFunction& function = program_.upper[objective];
    return defined(function) && write(function, function.by_x, by_x.data()) &&
           write(function, function.by_y, by_y.data());
  }

  bool upper_multiplier_gradient(Index objective, VectorOut gradient) override {
    return write(program_.upper[objective], &CompiledFunction::by_duals, gradient);
  }

  bool shares(VectorOut values) override {
    return write(program_.shares, &CompiledFunction::value, values);
  }

  bool share_pullback(VectorIn seed, VectorOut by_x, VectorOut by_y, VectorOut by_duals) override {
    set(Input::upper_multipliers, seed);
    return write(program_.shares, &CompiledFunction::by_x, by_x) &&
           write(program_.shares, &CompiledFunction::by_y, by_y) &&
           write(program_.shares, &CompiledFunction::by_duals, by_duals);
  }

  bool lower_values(VectorOut values) override { return values_of(program_.lower, values); }

  bool lower_gradients(Matrix& by_y) override {
    for (Index j = 0; j < by_y.cols(); ++j) {
      const CompiledFunction& function = program_.lower[j];
      if (!defined(function) || !write(function, function.by_y, &by_y(0, j))) return false;
    }
    return true;
  }

  bool dense_hessian(VectorIn weights, VectorIn multipliers, Matrix& hessian) override {
    if (program_.structure.hessian_form != HessianForm::dense) {
      return Evaluator::dense_hessian(weights, multipliers, hessian);
    }
    return combine(&CompiledFunction::hessian, weights, multipliers, hessian.size(),
                   hessian.data());
  }

  bool sparse_hessian(VectorIn weights, VectorIn multipliers, VectorOut entries) override {
    if (program_.structure.hessian_form != HessianForm::sparse) {
      return Evaluator::sparse_hessian(weights, multipliers, entries);
    }
    return combine(&CompiledFunction::hessian, weights, multipliers, entries.size(),
                   entries.data());
  }

  bool hessian_product(VectorIn weights, VectorIn multipliers, VectorIn v,
                       VectorOut product) override {
    set(Input::direction, v);
    return combine(&CompiledFunction::hessian_product, weights, multipliers, product.size(),
                   product.data());
  }

  bool mixed_product(VectorIn weights, VectorIn multipliers, VectorIn v,
                     VectorOut product) override {
    set(Input::direction, v);
    return combine(&CompiledFunction::mixed_product, weights, multipliers, product.size(),
                   product.data());
  }

  bool lower_constraints(VectorOut values) override {
    return write(program_.lower_constraints, &CompiledFunction::value, values);
  }
  bool lower_jacobian(VectorOut entries) override {
    return write(program_.lower_constraints, &CompiledFunction::jacobian, entries);
  }
  bool lower_constraint_pullback(VectorIn v, VectorOut by_x) override {
    set(Input::lower_multipliers, v);
    return write(program_.lower_constraints, &CompiledFunction::by_x, by_x);
  }

  bool coupling_constraints(VectorOut values) override {
    return write(program_.coupling, &CompiledFunction::value, values);
  }
  bool coupling_jacobian(VectorOut entries) override {
    return write(program_.coupling, &CompiledFunction::jacobian, entries);
  }

  bool upper_constraints(VectorOut values) override {
    return write(program_.upper_constraints, &CompiledFunction::value, values);
  }
  bool upper_jacobian(VectorOut entries) override {
    return write(program_.upper_constraints, &CompiledFunction::jacobian, entries);
  }
  bool upper_constraint_hessian(VectorIn multipliers, VectorOut entries) override {
    set(Input::upper_multipliers, multipliers);
    return write(program_.upper_constraints, &CompiledFunction::hessian, entries);
  }

  std::string why_undefined() override {
    if (failed_function_ == nullptr) return "";
    update(failed_function_->value);
    update(*failed_output_);
    return diagnose(program_, workspace_, *failed_function_, *failed_output_);
  }

 private:
  void set(Input input, const VectorIn& values) {
    Matrix& held = workspace_[static_cast<int>(input)];
    const std::size_t bytes = sizeof(double) * values.size();
    if (held.size() != values.size()) {
      held.resize(values.size(), 1);
    } else if (bytes == 0 || std::memcmp(held.data(), values.data(), bytes) == 0) {
      return;
    }
    std::copy_n(values.data(), values.size(), held.data());
    ++clock_;
    for (unsigned inputs = 0; inputs < changed_.size(); ++inputs) {
      if ((inputs & bit(input)) != 0) changed_[inputs] = clock_;
    }
  }

  void update(const Output& output) {
    for (const int index : output.schedule) {
      const GraphNode& node = program_.nodes[index];
      if (computed_[index] >= changed_[node.dependence.inputs]) continue;
      if (node.size > long_node) checkpoint();
      workspace_.compute(node, workspace_[index]);
      computed_[index] = clock_;
    }
  }

  bool fail(const CompiledFunction& function, const Output& output) {
    failed_function_ = &function;
    failed_output_ = &output;
    return false;
  }

  bool write(const CompiledFunction& function, const Output& output, double* out) {
    const Index size = output.form.size;
    update(output);
    return workspace_.add(output.form.terms, 1, true, size, out) || all_finite(out, size) ||
           fail(function, output);
  }

  bool write(const CompiledFunction& function, Part part, VectorOut& out) {
    const Output& output = function.*part;
    if (output.form.size != 0) {
      return (part == &CompiledFunction::value || defined(function)) &&
             write(function, output, out.data());
    }
    out.setZero();
    return true;
  }

  /// A derivative can look finite where its function has no value, as that of y + log(-1) does.
  bool defined(const CompiledFunction& function) {
    if (function.defined_everywhere) return true;
    if (values_.size() < function.value.form.size) values_.resize(function.value.form.size);
    return write(function, function.value, values_.data());
  }

  bool values_of(const std::vector<CompiledFunction>& functions, VectorOut& values) {
    bool finite = true;
    for (Index k = values.size() - 1; k >= 0; --k) {
      finite = write(functions[k], functions[k].value, &values[k]) && finite;
    }
    return finite;
  }

  /// Calls `visit` with each function of the Lagrangian that has a weight, while it returns true.
  template <class Visit>
  bool for_each_weighted(const VectorIn& weights, bool constrained, Visit visit) {
    for (Index j = 0; j < weights.size(); ++j) {
      if (weights[j] != 0 && !visit(program_.lower[j], weights[j])) return false;
    }
    return !constrained || visit(program_.lower_constraints, 1.0);
  }

  bool combine(Part part, const VectorIn& weights, const VectorIn& multipliers, Index size,
               double* out) {
    const bool constrained =
        !(program_.lower_constraints.*part).form.terms.empty() && (multipliers.array() != 0).any();
    if (constrained) set(Input::lower_multipliers, multipliers);
    bool overwrite = true;
    bool finite = false;
    const auto add = [&](const CompiledFunction& function, double weight) {
      if (!defined(function)) return false;
      update(function.*part);
      finite = workspace_.add((function.*part).form.terms, weight, std::exchange(overwrite, false),
                              size, out);
      return true;
    };
    if (!for_each_weighted(weights, constrained, add)) return false;
    if (overwrite) std::fill_n(out, size, 0.0);
    if (finite || all_finite(out, size)) return true;
    // Finds the function to blame; an overflow of the sum alone is put down to the last one.
    for_each_weighted(weights, constrained, [&](const CompiledFunction& function, double) {
      fail(function, function.*part);
      return write(function, function.*part, out);
    });
    return false;
  }

  const Program& program_;
  Workspace workspace_;
  Vector values_;
  std::uint64_t clock_ = 1;
  std::array<std::uint64_t, 1U << input_count> changed_{};  ///< For each set of inputs.
  std::vector<std::uint64_t> computed_;                     ///< For each node.
  const CompiledFunction* failed_function_ = nullptr;
  const Output* failed_output_ = nullptr;
};

class ModelProblem final : public Problem {
 public:
  explicit ModelProblem(Program program) : program_(std::move(program)) {}

  [[nodiscard]] const Structure& structure() const override { return program_.structure; }
  [[nodiscard]] std::unique_ptr<Evaluator> evaluator() const override {
    return std::make_unique<ModelEvaluator>(program_);
  }

 private:
  Program program_;
};

}  // namespace

std::shared_ptr<const Problem> make_problem(Program program) {
  return std::make_shared<const ModelProblem>(std::move(program));
}

}  // namespace bmoll::dsl
