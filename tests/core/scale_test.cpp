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

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
