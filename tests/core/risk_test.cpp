// phi, its gradients, and the folds over the weights.
#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "core/support/error.hpp"
#include "core/support/random.hpp"
#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

using enum Formulation;

/// y = x + w[1], under beliefs about the first of two weights.
const char* const sliding = "(y - x - 1)^2; (y - x)^2";

/// y = x + w, with `count` objectives.
Sketch corners(int count, const std::string& upper) {
  std::string lower;
  for (int j = 1; j <= count; ++j) {
    lower += fmt::format("{}sum(i in 1..{}, (y[i] - x)^2) - 2*y[{}]", j > 1 ? ";" : "", count, j);
  }
  return {"{start: 1}", upper, fmt::format("{{size: {}}}", count), lower};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(risk)

BOOST_AUTO_TEST_CASE(gradients_match_differences_and_attitudes_are_ordered) {
  Random random(1);
  for (const char* path :
       {"tests/models/three.yaml", "tests/models/tie.yaml", "examples/chain.yaml",
        "examples/dispatch.yaml", "tests/models/ridges.yaml"}) {
    const auto problem = load(path);
    Vector x(problem->structure().upper.size());
    Vector direction = x;
    for (double& entry : x) entry = random.uniform(0.1, 0.9);
    for (double& entry : direction) entry = 1e-4 * random.uniform(-1, 1);
    double previous = -infinity;
    for (const Formulation formulation : {opt, rn, cvar, ra}) {
      BOOST_TEST_CONTEXT(path << " " << to_string(formulation)) {
        const auto at = [&](const Vector& point) {
          return evaluate_one(*problem, formulation, point, {{"tolerance", "1e-5"}});
        };
        const Result here = at(x);
        const double slope = (at(x + direction).values[0] - at(x - direction).values[0]) / 2e-4;
        expect_near(here.gradients.col(0).dot(direction) / 1e-4, slope,
                    formulation == cvar ? 1e-3 : 1e-5);
        BOOST_TEST(here.values[0] >= previous - 1e-9);
        previous = here.values[0];
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(every_linear_solver_gives_the_same_answer) {
  for (const char* path :
       {"examples/chain.yaml", "examples/gkv1_dense.yaml", "examples/dispatch.yaml"}) {
    const auto problem = load(path);
    const double expected = solve_one(*problem, ra).values[0];
    for (const char* solver : {"dense", "sparse", "cg"}) {
      BOOST_TEST_CONTEXT(path << " " << solver) {
        expect_optimum(solve_one(*problem, ra, {{"linear_solver", solver}}), expected, 1e-7);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(threads_do_not_change_a_single_bit) {
  const auto problem = load("examples/chain.yaml", {{"n", 3000}});
  for (const Formulation formulation : {rn, ra}) {
    const Result alone = solve_one(*problem, formulation, {{"threads", "1"}});
    const Result shared = solve_one(*problem, formulation, {{"threads", "3"}});
    BOOST_TEST((alone.x == shared.x && alone.values == shared.values));
  }
}

BOOST_AUTO_TEST_CASE(ten_objectives) {
  // |y|^2 = 10 x^2 + 2 x + |w|^2, and |w|^2 runs from 1/10 to 1 with mean 2/11.
  const auto problem = corners(10, "dot(y, y)").problem();
  expect_optimum(solve_one(*problem, opt), 0);
  expect_optimum(solve_one(*problem, rn), 2.0 / 11 - 0.1);
  expect_optimum(solve_one(*problem, ra), 0.9);
}

BOOST_AUTO_TEST_CASE(a_sampled_mean_is_not_called_converged_beyond_its_accuracy) {
  // The first weight is Beta(2, 5), with E[w^2] = 3/28.
  const auto problem = corners(6, "(y[1] - x)^2 + (x - 2)^2").problem();
  const Result strict =
      solve_one(*problem, rn, {{"dirichlet", "2,1,1,1,1,1"}, {"tolerance", "1e-8"}});
  expect_status(strict, Status::completed, "estimated relative error");
  expect_near(strict.values[0], 3.0 / 28, 1e-4);
  expect_optimum(solve_one(*problem, rn, {{"dirichlet", "2,1,1,1,1,1"}, {"tolerance", "1e-2"}}),
                 3.0 / 28, 1e-3);
}

BOOST_AUTO_TEST_CASE(objectives_of_unlike_scale_leave_a_thin_layer) {
  for (const double k : {1e3, 1e6, 1e-6}) {
    // y = k w / (k w + 1 - w)
    const auto problem =
        Sketch{"{start: 1}", "x^2 + 100*(y - 0.3)^2", "{}", fmt::format("{}*(y - 1)^2; y^2", k)}
            .problem();
    const double mean = k / (k - 1) * (1 - std::log(k) / (k - 1));
    const double square = k * k / std::pow(k - 1, 3) * (k - 2 * std::log(k) - 1 / k);
    expect_optimum(solve_one(*problem, rn), 100 * (square - 0.6 * mean + 0.09));
    expect_optimum(solve_one(*problem, opt), 0);
    expect_optimum(solve_one(*problem, ra), 49);
  }
}

BOOST_AUTO_TEST_CASE(a_narrow_peak_is_found) {
  const Sketch spike{"{start: 1}", "x^2 + 2*exp(-((y - x - 0.373)/0.004)^2)", "{}", sliding};
  expect_optimum(solve_one(*spike.problem(), ra), 2);
  expect_optimum(solve_one(*spike.problem(), rn), 0.008 * std::sqrt(std::acos(-1)));
}

BOOST_AUTO_TEST_CASE(a_worst_case_may_move_with_x) {
  // The worst weight is x/2, where phi = (x - 1)^2 + x^2/4.
  const Sketch moving{"{start: 3}", "(x - 1)^2 + x*(y - x) - (y - x)^2", "{}", sliding};
  const Result result = solve_one(*moving.problem(), ra);
  expect_optimum(result, 0.2);
  expect_near(result.weights[0], 0.4, 1e-5);
}

BOOST_AUTO_TEST_CASE(cvar_runs_from_rn_to_ra) {
  const auto sp1 = load("examples/sp1.yaml");
  expect_optimum(solve_one(*sp1, cvar, {{"cvar_level", "0"}}), -0.4488574304);
  expect_optimum(solve_one(*sp1, cvar, {{"cvar_level", "0.8"}}), -0.2185939);
  expect_optimum(solve_one(*sp1, cvar, {{"cvar_level", "0.999999"}}), -0.1875);
  const auto tie = load("tests/models/tie.yaml");
  expect_optimum(solve_one(*tie, cvar, {{"cvar_level", "0.5"}}), 0.9293498);
  expect_optimum(solve_one(*tie, cvar, {{"cvar_level", "0.9"}}), 1.4838031);
}

BOOST_AUTO_TEST_CASE(cvar_with_more_objectives) {
  // w[1] is Beta(1, q - 1), whose tail of mass t has the mean 1 - t^(1/(q-1)) (q - 1)/q.
  for (const int q : {3, 4, 6}) {
    const Result result =
        solve_one(*corners(q, "x^2 + y[2]").problem(), cvar,
                  {{"cvar_level", "0.8"}, {"tolerance", q == 3 ? "1e-5" : "1e-2"}});
    expect_optimum(result, 0.75 - std::pow(0.2, 1.0 / (q - 1)) * (q - 1) / q, q == 3 ? 1e-5 : 3e-3);
  }
}

BOOST_AUTO_TEST_CASE(beliefs_shape_the_mean_and_the_tail) {
  // The best x cancels the mean of w[1] and leaves its variance.
  const auto problem = Sketch{"{}", "y^2", "{}", sliding}.problem();
  for (const auto& [a, b] : {std::pair{2.0, 5.0}, {0.2, 0.5}, {300.0, 700.0}}) {
    const Result result =
        solve_one(*problem, rn, {{"dirichlet", fmt::format("{},{}", a, b).c_str()}});
    expect_optimum(result, a * b / ((a + b) * (a + b) * (a + b + 1)), 1e-9);
    expect_near(result.x[0], -a / (a + b));
  }
  expect_optimum(solve_one(*problem, rn, {{"scenarios", "1,0:0.25; 0,1:0.75"}}), 0.1875);
  // The worst fifth is the worse of the two, and they tie at x = -1/2.
  expect_optimum(
      solve_one(*problem, cvar, {{"scenarios", "1,0:0.25; 0,1:0.75"}, {"cvar_level", "0.8"}}),
      0.25);
  BOOST_CHECK_THROW(solve_one(*problem, rn, {{"dirichlet", "1,2,3"}}), InputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
