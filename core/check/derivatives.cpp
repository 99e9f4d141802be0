#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "core/check/checker.hpp"
#include "core/check/lagrangian.hpp"
#include "core/check/mismatch.hpp"
#include "core/linalg/dense.hpp"

namespace bmoll {
namespace {

constexpr std::size_t probes_compared = 4;

using Function = std::function<bool(VectorOut)>;
using Product = Lagrangian::Product;

/// Compares one kind of derivative at a time with differences, and reports the first wrong entry.
class Comparer {
 public:
  explicit Comparer(Checker& checker)
      : checker_(checker),
        evaluator_(*checker.evaluator),
        structure_(checker.structure),
        upper_(structure_.upper),
        lower_(structure_.lower) {}

  /// Returns false if `compare` found a wrong entry at one of the probes. A function that is
  /// `kinked` may have no derivative at some, so one of them is enough.
  bool topic(const std::string& name, const std::function<void()>& compare,
             std::size_t first_probe = 0, bool kinked = false) {
    compared_ = 0;
    fault_.clear();
    undefined_.clear();
    const std::size_t end = std::min(probes_compared, checker_.probes.size());
    for (std::size_t k = first_probe; k < end; ++k) {
      probe_ = &checker_.probes[k];
      made_ = false;
      checker_.move_to(*probe_);
      compare();
      if (!fault_.empty() && kinked && (compared_ > 0 || k + 1 < end)) {
        fault_.clear();
        continue;
      }
      if (!fault_.empty()) {
        checker_.report(Severity::error, name, fault_ + ", at " + checker_.describe(*probe_));
        return false;
      }
      if (made_) ++compared_;
      if (!made_ && undefined_.empty()) undefined_ = evaluator_.why_undefined();
    }
    if (compared_ == 0) {
      checker_.report(Severity::error, name, undefined_);
    } else if (!undefined_.empty()) {
      checker_.report(Severity::warning, name, undefined_);
    } else {
      checker_.report(Severity::ok, name,
                      fmt::format("agreement with differences at {} points", compared_));
    }
    return compared_ > 0;
  }

  void upper_gradients() {
    const Index count = upper_.objective_count();
    Matrix by_x(upper_.size(), count);
    Matrix by_y(lower_.size(), count);
    for (Index j = 0; j < count; ++j) {
      if (!evaluator_.upper_gradient(j, by_x.col(j), by_y.col(j))) return;
    }
    const Function values = [&](VectorOut out) { return evaluator_.upper_values(out); };
    gradients(upper_, upper_, values, by_x);
    gradients(upper_, lower_, values, by_y);
  }

  void lower_gradients() {
    Matrix by_y(lower_.size(), lower_.objective_count());
    if (!evaluator_.lower_gradients(by_y)) return;
    gradients(
        lower_, lower_, [&](VectorOut out) { return evaluator_.lower_values(out); }, by_y);
  }

  void jacobian(bool lower) {
    const Lagrangian sum(structure_, evaluator_, lower);
    const Level& level = sum.level();
    const Function values = [&](VectorOut out) { return sum.constraints(out); };
    SparseRows rows;
    if (!sum.jacobian(rows)) return;
    const Product product = [&](VectorIn v, VectorOut out) {
      out = rows * v;
      return true;
    };
    const Vector negligible = negligible_in(values, level.constraints.size());
    if (const auto wrong = compare(level, values, negligible, product)) {
      fault_in_constraint(level.constraints, level, *wrong);
    }
  }

  void jacobian_in_x() {
    const Index count = lower_.constraints.size();
    const Function values = [&](VectorOut out) { return evaluator_.lower_constraints(out); };
    const Product product = [&](VectorIn v, VectorOut out) {
      return evaluator_.lower_constraint_pullback(v, out);
    };
    const Vector negligible = negligible_in(values, count);
    if (const auto wrong =
            compare(upper_, values, negligible, product, checker_.random_signs(count))) {
      fault_in_constraint(lower_.constraints, upper_, *wrong);
    }
  }

  void coupling_jacobian(const Level& by) {
    const Constraints& coupling = structure_.coupling;
    SparseRows rows = coupling.jacobian;
    Eigen::Map<Vector> entries(rows.valuePtr(), rows.nonZeros());
    if (!evaluator_.coupling_jacobian(entries)) return;
    const Function values = [&](VectorOut out) { return evaluator_.coupling_constraints(out); };
    const Product product = [&](VectorIn v, VectorOut out) {
      Vector both = Vector::Zero(rows.cols());
      both.segment(&by == &upper_ ? 0 : upper_.size(), by.size()) = v;
      out = rows * both;
      return true;
    };
    if (const auto wrong = compare(by, values, negligible_in(values, coupling.size()), product)) {
      fault_in_constraint(coupling, by, *wrong);
    }
  }

  enum class Second { matrix, product, mixed };

  /// Each objective alone names the culprit; a mixture then tests the weights and multipliers.
  void lower_hessians(Second kind) {
    Lagrangian sum(structure_, evaluator_, true);
    const Index q = lower_.objective_count();
    for (Index j = 0; j < q; ++j) {
      sum.weights = Vector::Unit(q, j);
      hessian(sum, kind, objective_label(lower_, j), lower_.objectives[j].maximized ? -1 : 1);
    }
    if (q == 1 && sum.multipliers.size() == 0) return;
    sum.weights = checker_.random_signs(q).cwiseAbs();
    sum.weights /= sum.weights.sum();
    sum.multipliers = checker_.random_signs(sum.multipliers.size()).cwiseAbs();
    hessian(sum, kind,
            sum.multipliers.size() > 0 ? "a weighted sum of the objectives and constraints"
                                       : "a weighted sum of the objectives",
            1);
  }

  void upper_constraint_hessian() {
    Lagrangian sum(structure_, evaluator_, false);
    sum.multipliers = checker_.random_signs(sum.multipliers.size()).cwiseAbs();
    hessian(sum, Second::product, "a weighted sum of the constraints", 1);
  }

 private:
  [[nodiscard]] const Vector& variables(const Level& level) const {
    return &level == &upper_ ? probe_->x : probe_->y;
  }

  /// Derivatives that were themselves differenced are a little off, even where they should be zero.
  Vector negligible_in(const Function& function, Index outputs) {
    Vector values(outputs);
    checker_.move_to(*probe_);
    if (!function(values)) values.setZero();
    return 1e-9 * values.cwiseAbs();
  }

  /// With a mixture of the outputs, `product` is with the transpose.
  std::optional<Mismatch> compare(const Level& by, const Function& function,
                                  const Vector& negligible, const Product& product,
                                  const Vector& mixture = {}) {
    if (!fault_.empty()) return {};
    const Claim claim{by, variables(by),
                      [&](const Vector& point, VectorOut out) {
                        &by == &upper_ ? evaluator_.set_x(point) : evaluator_.set_y(point);
                        return function(out);
                      },
                      negligible,
                      [&](VectorIn v, VectorOut out) {
                        checker_.move_to(*probe_);
                        return product(v, out);
                      }};
    const Vector signs = checker_.random_signs(by.size());
    const Comparison result = mixture.size() == 0 ? find_mismatch(claim, signs)
                                                  : find_transposed_mismatch(claim, signs, mixture);
    checker_.move_to(*probe_);
    made_ = made_ || result.made;
    return result.mismatch;
  }

  void fault(const std::string& entry, Index row, Index column, const Mismatch& wrong,
             double sign) {
    // Adding zero turns -0 into 0.
    fault_ = fmt::format(
        "{} (row {}, column {}, from 0) is given as {:.7g}, but differences give {:.7g}", entry,
        row, column, sign * wrong.given + 0.0, sign * wrong.expected + 0.0);
  }

  void fault_in_constraint(const Constraints& of, const Level& by, const Mismatch& wrong) {
    fault(fmt::format("the derivative of {} in {}", constraint_label(of, wrong.output),
                      by.variable_name(wrong.variable)),
          wrong.output, wrong.variable, wrong, 1);
  }

  void gradients(const Level& of, const Level& by, const Function& values, const Matrix& given) {
    const Product product = [&](VectorIn v, VectorOut out) {
      dense::multiply_transposed(given, v, out);
      return true;
    };
    if (const auto wrong = compare(by, values, negligible_in(values, given.cols()), product)) {
      fault(fmt::format("the derivative of {} in {}", objective_label(of, wrong->output),
                        by.variable_name(wrong->variable)),
            wrong->variable, wrong->output, *wrong,
            of.objectives[wrong->output].maximized ? -1 : 1);
    }
  }

  /// Products with the Hessian as the solver would form it. Empty if that is undefined.
  Product matrix_product(const Lagrangian& sum) {
    if (structure_.hessian_form == HessianForm::dense) {
      Matrix matrix(lower_.size(), lower_.size());
      if (!evaluator_.dense_hessian(sum.weights, sum.multipliers, matrix)) return {};
      return [matrix = std::move(matrix)](VectorIn v, VectorOut out) {
        dense::multiply_symmetric(matrix, v, out);
        return true;
      };
    }
    Vector entries(structure_.hessian_pattern.nonZeros());
    if (!evaluator_.sparse_hessian(sum.weights, sum.multipliers, entries)) return {};
    return [this, entries = std::move(entries)](VectorIn v, VectorOut out) {
      multiply_triangle(structure_.hessian_pattern, entries, v, out);
      return true;
    };
  }

  void hessian(const Lagrangian& sum, Second kind, const std::string& label, double sign) {
    const Level& level = sum.level();
    const Function gradient = [&](VectorOut out) { return sum.gradient(out); };
    const Product product = kind == Second::matrix ? matrix_product(sum) : sum.hessian();
    if (!product) return;

    // An entry is judged beside the others in its row, in the units of the variables.
    const Vector sizes = typical_sizes(level, variables(level));
    const Vector mixture = checker_.random_signs(level.size()).cwiseProduct(sizes);
    Vector negligible(level.size());
    if (!product(mixture, negligible)) negligible.setZero();
    const double largest = negligible.cwiseProduct(sizes).cwiseAbs().maxCoeff();
    negligible = 1e-6 * negligible.cwiseAbs() + 1e-7 * largest * sizes.cwiseInverse() +
                 100 * negligible_in(gradient, level.size());

    const bool mixed = kind == Second::mixed;
    const Product mixed_product = [&](VectorIn v, VectorOut out) {
      return evaluator_.mixed_product(sum.weights, sum.multipliers, v, out);
    };
    const auto wrong = mixed ? compare(upper_, gradient, negligible, mixed_product, mixture)
                             : compare(level, gradient, negligible, product);
    if (!wrong) return;
    const Index row = mixed ? wrong->variable : std::max(wrong->output, wrong->variable);
    const Index column = mixed ? wrong->output : std::min(wrong->output, wrong->variable);
    fault(fmt::format("the second derivative of {} in {} and {}", label,
                      (mixed ? upper_ : level).variable_name(row), level.variable_name(column)),
          row, column, *wrong, sign);
  }

  Checker& checker_;
  Evaluator& evaluator_;
  const Structure& structure_;
  const Level& upper_;
  const Level& lower_;
  const Probe* probe_ = nullptr;
  bool made_ = false;
  int compared_ = 0;
  std::string fault_, undefined_;
};

}  // namespace

bool check_derivatives(Checker& checker) {
  using Second = Comparer::Second;
  const Structure& structure = checker.structure;
  Comparer c(checker);
  c.topic(
      "upper gradients", [&] { c.upper_gradients(); }, 0, structure.kinked_upper);
  if (structure.coupling.size() > 0) {
    c.topic(
        "coupling Jacobian in x", [&] { c.coupling_jacobian(structure.upper); }, 0,
        structure.kinked_upper);
    c.topic(
        "coupling Jacobian in y", [&] { c.coupling_jacobian(structure.lower); }, 0,
        structure.kinked_upper);
  }

  // Second derivatives are compared with differences of first ones, so those must be right.
  const Constraints& on_x = structure.upper.constraints;
  bool right = on_x.size() == 0 || c.topic("upper Jacobian", [&] { c.jacobian(false); });
  if (right && on_x.size() > 0 && !on_x.linear) {
    right = c.topic("upper constraint Hessian", [&] { c.upper_constraint_hessian(); });
  }
  bool first = c.topic("lower gradients", [&] { c.lower_gradients(); });
  if (structure.lower.constraints.size() > 0) {
    first = c.topic("lower Jacobian in y", [&] { c.jacobian(true); }) && first;
    c.topic("lower Jacobian in x", [&] { c.jacobian_in_x(); });
  }
  if (!first) return false;
  // A start is often a stationary point, where differenced gradients are too coarse to difference
  // again.
  const std::size_t from = structure.gradient_accuracy > 1e-11 && checker.probes.size() > 1 ? 1 : 0;
  const bool second = (structure.hessian_form == HessianForm::products ||
                       c.topic(
                           "Hessian", [&] { c.lower_hessians(Second::matrix); }, from)) &&
                      c.topic(
                          "Hessian product", [&] { c.lower_hessians(Second::product); }, from);
  c.topic(
      "mixed Hessian", [&] { c.lower_hessians(Second::mixed); }, from);
  return right && second;
}

}  // namespace bmoll
