#include "tests/fuzz/exercise.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "core/problem/followers.hpp"
#include "core/support/error.hpp"
#include "dsl/model.hpp"
#include "dsl/read/decode.hpp"

namespace bmoll::fuzz {
namespace {

void evaluate(const Problem& problem);

void evaluate_followers(const Problem& problem) {
  const Structure& structure = problem.structure();
  Vector x = structure.upper.start, y = structure.lower.start;
  const auto whole = problem.evaluator();
  whole->set_with_helpers(x, y);
  Vector values(structure.upper.objective_count());
  require(whole->upper_values(values) ? values.allFinite() : !whole->why_undefined().empty(),
          "the upper objectives are finite, or come with a reason");
  for (const FollowerProblem& follower : structure.followers->all) {
    evaluate(*follower.problem);
    const auto own = follower.problem->evaluator();
    Vector by_x(x.size()), by_y(follower.lower().size());
    Vector by_duals(follower.problem->structure().uses_duals ? follower.lower().constraints.size()
                                                             : 0);
    require(!own->share_pullback(Vector::Ones(std::ssize(follower.totals)), by_x, by_y, by_duals) ||
                (by_x.allFinite() && by_y.allFinite()),
            "the slopes of a follower's shares are finite where they are defined");
  }
}

void evaluate(const Problem& problem) {
  const Structure& structure = problem.structure();
  if (structure.followers) return evaluate_followers(problem);
  const Level& upper = structure.upper;
  const Level& lower = structure.lower;
  const auto evaluator = problem.evaluator();
  Vector x = upper.start, y = lower.start;
  evaluator->set_with_helpers(x, y);
  // Takes the output by reference, since the call that fills it is the first argument.
  const auto check = [&](bool defined, const auto& output) {
    require(defined ? output.allFinite() : !evaluator->why_undefined().empty(),
            "a result is finite, or comes with a reason");
  };
  Vector values(upper.objective_count()), by_x(upper.size()), by_y(lower.size());
  if (values.size() > 0) {
    check(evaluator->upper_values(values), values);
    check(evaluator->upper_gradient(0, by_x, by_y), by_x);
  }
  if (values.size() > 0 && structure.uses_duals) {
    values.setOnes(lower.constraints.size());
    evaluator->set_multipliers(values);
    check(evaluator->upper_multiplier_gradient(0, values), values);
  }
  values.resize(lower.objective_count());
  check(evaluator->lower_values(values), values);
  Matrix matrix(lower.size(), lower.objective_count());
  check(evaluator->lower_gradients(matrix), matrix);

  const Vector weights = Vector::Ones(lower.objective_count());
  const Vector multipliers = Vector::Ones(lower.constraints.size());
  const Vector direction = Vector::Ones(lower.size());
  check(evaluator->hessian_product(weights, multipliers, direction, by_y), by_y);
  check(evaluator->mixed_product(weights, multipliers, direction, by_x), by_x);
  if (structure.hessian_form == HessianForm::sparse) {
    values.resize(structure.hessian_pattern.nonZeros());
    check(evaluator->sparse_hessian(weights, multipliers, values), values);
  } else if (structure.hessian_form == HessianForm::dense && lower.size() <= 200) {
    matrix.setZero(lower.size(), lower.size());
    check(evaluator->dense_hessian(weights, multipliers, matrix), matrix);
  }
  if (lower.constraints.size() > 0) {
    values.resize(lower.constraints.jacobian.nonZeros());
    check(evaluator->lower_jacobian(values), values);
  }
  if (upper.constraints.size() > 0) {
    values.resize(upper.constraints.jacobian.nonZeros());
    check(evaluator->upper_jacobian(values), values);
  }
  if (const Constraints& coupling = structure.coupling; coupling.size() > 0) {
    require(coupling.jacobian.cols() == upper.size() + lower.size(),
            "the coupling Jacobian has the columns of x and y");
    values.resize(coupling.size());
    check(evaluator->coupling_constraints(values), values);
    values.resize(coupling.jacobian.nonZeros());
    check(evaluator->coupling_jacobian(values), values);
  }
}

}  // namespace

int exercise(const std::uint8_t* data, std::size_t size,
             const std::function<void(std::string_view)>& reader) {
  try {
    reader({reinterpret_cast<const char*>(data), size});
  } catch (const InputError& error) {
    require(dsl::to_utf8(error.what()) == error.what(),
            fmt::format("this is UTF-8: {}", error.what()));
  }
  return 0;
}

void require(bool holds, std::string_view property) {
  if (holds) return;
  fmt::print(stderr, "not true: {}\n", property);
  std::abort();
}

void compile_and_evaluate(const dsl::ModelSpec& model) {
  const dsl::Model compiled = dsl::compile_model(model);
  evaluate(*compiled.problem);
  if (!compiled.problem->structure().kinked_upper) return;
  if (const auto epigraph = dsl::compile_epigraph(model, {}, Formulation::ra)) evaluate(*epigraph);
}

}  // namespace bmoll::fuzz
