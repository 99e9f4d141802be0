// Sizes at which one n by n matrix would take 80 GB.
#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

constexpr double many = 100'000;

/// examples/sp1.yaml, whose minimizer has all entries alike, with further keys for the upper level.
std::shared_ptr<const Problem> large_sp1(const std::string& more) {
  return Sketch{"{size: 100000, min: -2, max: 3, start: 1}",
                "sum(i in 1..100000, x[i] + y[i] + 0.5*x[i]*y[i] + 0.5*x[i]^2)", "{size: 100000}",
                "sum(i in 1..100000, (x[i] - 1)^2 + (x[i] - y[i])^2);"
                "sum(i in 1..100000, (y[i] - 3)^2 + (x[i] - y[i])^2)",
                more}
      .problem();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(scale)

BOOST_AUTO_TEST_CASE(sparse_constraints_on_x_stay_sparse) {
  // Each entry ends 1/4 from its free minimizer, on a parabola of curvature 2 (opt) or 1.5 (ra).
  const auto problem = large_sp1("subject_to: ['for i in 1..50000, x[2*i] - x[2*i - 1] >= 0.5']");
  expect_optimum(solve_one(*problem, Formulation::opt), many * (-1 + 1.0 / 16));
  expect_optimum(solve_one(*problem, Formulation::ra), many * (-0.1875 + 0.75 / 16));
}

BOOST_AUTO_TEST_CASE(one_full_constraint_on_x_fills_nothing) {
  const auto problem = large_sp1("subject_to: ['sum(x) == -125000']");
  expect_optimum(solve_one(*problem, Formulation::ra), many * (-0.1875 + 0.75 / 16));
}

BOOST_AUTO_TEST_CASE(conjugate_gradients_form_no_hessian) {
  expect_optimum(solve_one(*large_sp1(""), Formulation::rn, {{"linear_solver", "cg"}}),
                 many * -0.4488574304);
}

BOOST_AUTO_TEST_CASE(a_mean_over_many_kinks_reaches_its_closed_form) {
  // y[i] is clamp(x - i/40 + t i/20, 0, 1) at the second weight t, whose integrals are elementary.
  const auto problem =
      Sketch{"{min: -1, max: 3}", "sum((y - 0.6)^2) + x^2", "{size: 60, min: 0, max: 1}",
             "sum(i in 1..60, (y[i] - x + i/40)^2); sum(i in 1..60, (y[i] - x - i/40)^2)"}
          .problem();
  const auto mean = [](double x) {
    const auto integral = [](double u) {
      const double y = std::clamp(u, 0.0, 1.0);
      return std::pow(y - 0.6, 3) / 3 + (u - y) * std::pow(y - 0.6, 2);
    };
    double sum = x * x;
    for (int i = 1; i <= 60; ++i) sum += (integral(x + i / 40.0) - integral(x - i / 40.0)) * 20 / i;
    return sum;
  };
  double least = infinity;
  for (int k = 0; k <= 10'000; ++k) least = std::min(least, mean(k * 1e-4));
  const Result result = solve_one(*problem, Formulation::rn);
  expect_optimum(result, least);
  expect_near(mean(result.x[0]), least);
}

BOOST_AUTO_TEST_CASE(a_dense_block_beside_helpers_stays_in_a_sparse_hessian) {
  const auto problem = compile(R"(
data: {A: {size: [50, 30], uniform: [-1, 1], seed: 1}}
upper: {variables: {x: {start: 1}}, minimize: x^2 + sum(w)}
lower: {variables: {b: {}, w: {size: 30}}, minimize: b^2 + sum(exp(A @ w)) + sum(w)*sum(w^2) + norm1(w)}
)");
  BOOST_REQUIRE(problem->structure().hessian_form == HessianForm::sparse);
  SparseMatrix hessian = problem->structure().hessian_pattern;
  const Vector y = Vector::LinSpaced(hessian.rows(), -0.1, 0.2);
  const Vector none = Vector::Zero(problem->structure().lower.constraints.size());
  Vector product(y.size());
  const auto evaluator = problem->evaluator();
  evaluator->set_x(Vector::Ones(1));
  evaluator->set_y(y);
  BOOST_REQUIRE(evaluator->sparse_hessian(Vector::Ones(1), none, entries_of(hessian)));
  BOOST_REQUIRE(evaluator->hessian_product(Vector::Ones(1), none, y, product));
  BOOST_TEST((hessian.selfadjointView<Eigen::Lower>() * y - product).norm() <
             1e-12 * product.norm());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
