// Upper constraints that involve y, or are not convex.
#include <fmt/format.h>

#include "core/support/error.hpp"
#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

using enum Formulation;

const Settings one_start{{"starts", "0"}};

/// The response is y = 6 - x (1 + w) / 4.
std::shared_ptr<const Problem> quota(const std::string& constraints,
                                     const std::string& objective = "(1 - x)*y") {
  return Sketch{"{min: 1, max: 10, start: 10}", objective, "{}",
                "x*y + (y - 6)^2; 0.5*x*y + (y - 6)^2", "subject_to: [" + constraints + "]"}
      .problem();
}

/// y[1] + y[2] is largest at equal weights, where it is 1.6 x.
std::shared_ptr<const Problem> bulge(const std::string& y = "{size: 2}") {
  return Sketch{"{min: 0, max: 5}", "(x - 4)^2 + 0.5*y[1]", y,
                "4*(y[1] - x)^2 + y[2]^2; y[1]^2 + 4*(y[2] - x)^2",
                "subject_to: ['y[1] + y[2] <= 4']"}
      .problem();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(upper_constraints)

BOOST_AUTO_TEST_CASE(they_hold_at_the_chosen_response_or_at_all) {
  const auto problem = quota("y >= 4");
  for (const auto& [formulation, value, multiplier, weight] :
       {std::tuple{opt, -28.0, 9.0, 0.0}, {rn, -13.5, 6.75, 1.0}, {ra, -12.0, 5.0, 1.0}}) {
    const Result result = solve_one(*problem, formulation, one_start);
    expect_optimum(result, value);
    BOOST_REQUIRE(result.binding.size() == 1);
    expect_near(result.binding[0].multiplier, multiplier, 1e-5);
    expect_near(result.binding[0].weights[0], weight);
  }
  expect_optimum(solve_one(*problem, cvar, {{"cvar_level", "0.8"}, {"starts", "0"}}), -12.3, 1e-5);
  expect_optimum(solve_one(*problem, rn, {{"scenarios", "0,1"}}), -28);
}

BOOST_AUTO_TEST_CASE(the_tightest_weights_may_be_inside_the_simplex) {
  for (const char* y : {"{size: 2}", "{size: 2, min: 0}"}) {
    const Result result = solve_one(*bulge(y), ra, one_start);
    expect_optimum(result, 3.5);
    BOOST_REQUIRE(result.binding.size() == 1);
    expect_near(result.binding[0].weights[0], 0.5, 1e-3);
    expect_near(result.binding[0].multiplier, 2.5 / 1.6, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(an_evaluation_says_what_a_decision_breaks) {
  const Vector three = Vector::Constant(1, 3);
  const Result worst = evaluate_one(*bulge(), ra, three);
  BOOST_REQUIRE(worst.violated.size() == 1);
  expect_near(worst.violated[0].violation, 0.8);
  BOOST_TEST(evaluate_one(*bulge(), opt, three).violated.empty());
  // The best weights would give y = 5.25, but only those with y <= 5 count.
  const Result kind = evaluate_one(*quota("y <= 5"), opt, three);
  BOOST_TEST(kind.violated.empty());
  expect_near(kind.values[0], -10);
  expect_near(kind.gradients(0, 0), -5, 1e-5);
  BOOST_TEST(evaluate_one(*quota("y <= 4"), opt, three).violated.size() == 1);
}

BOOST_AUTO_TEST_CASE(infeasible_names_the_constraint_and_says_how_sure_it_is) {
  const Result coupled = solve_one(*quota("y <= 3"), ra);
  expect_status(coupled, Status::infeasible, "'y <= 3' is violated by 0.5");
  expect_status(coupled, Status::infeasible, "local finding");
  const Result linear = solve_one(*quota("x >= 12"), ra);
  expect_status(linear, Status::infeasible, "'x >= 12' is violated by 2");
  BOOST_TEST(linear.message.find("local") == std::string::npos);
  expect_status(solve_one(*quota("sin(x) >= 2"), ra), Status::infeasible, "local finding");
}

BOOST_AUTO_TEST_CASE(neither_a_shift_nor_a_distance_hides_a_constraint) {
  const auto tracking = [](const char* x, const char* objective, const std::string& constraint) {
    return Sketch{x, objective, "{}", "(y - x)^2; (y - x - 1)^2",
                  "subject_to: [" + constraint + "]"}
        .problem();
  };
  const auto narrow = tracking("{}", "(x - 1e6 - 5)^2", "1e6 + 1 <= y <= 1e6 + 1.9");
  expect_status(solve_one(*narrow, rn, one_start), Status::infeasible);
  BOOST_TEST(evaluate_one(*narrow, rn, Vector::Constant(1, 1e6 + 1)).violated.size() == 1);
  expect_optimum(solve_one(*tracking("{min: 0}", "-x", "y <= 1e5"), rn, one_start), -99999);
  expect_optimum(solve_one(*tracking("{start: 40}", "-x", "exp(y) <= exp(2)"), rn, one_start), -1);
  expect_optimum(solve_one(*tracking("{start: 20}", "-x", "1/(1 + exp(y)) >= 0.5"), rn, one_start),
                 1);
  // The logarithm is undefined at other weights than the chosen ones.
  expect_optimum(solve_one(*tracking("{start: 5}", "x", "log(y) >= -5"), opt, one_start),
                 std::exp(-5) - 1);
  const Sketch peak{"{}", "x^2", "{}", "(y - x)^2", "subject_to: [y^2 >= 4]"};
  expect_optimum(solve_one(*peak.problem(), opt, one_start), 4);
}

BOOST_AUTO_TEST_CASE(an_equality_picks_the_weights_under_opt) {
  const Result result = solve_one(*quota("y^2 == 20.25"), opt, one_start);
  expect_optimum(result, -22.5);
  expect_near(result.y[0], 4.5);
  expect_status(solve_one(*quota("y == 4.5"), rn, one_start), Status::infeasible, "y == 4.5");
}

BOOST_AUTO_TEST_CASE(x_may_lie_outside_a_disc_or_on_its_rim) {
  for (const char* constraint :
       {"subject_to: ['dot(x, x) >= 1']", "subject_to: ['dot(x, x) == 1']"}) {
    // The last start is the worst point of the rim, where the gradient is normal to it.
    for (const char* start : {"[2, -1]", "0", "[-0.6, -0.8]"}) {
      BOOST_TEST_CONTEXT(constraint << " from " << start) {
        const Sketch disc{fmt::format("{{size: 2, start: {}}}", start),
                          "(x[1] - 0.3)^2 + (x[2] - 0.4)^2 + dot(y, y)", "{size: 2}",
                          "dot(y - x, y - x); dot(y, y)", constraint};
        expect_optimum(solve_one(*disc.problem(), rn, one_start), 7.0 / 12);
        expect_near(project(*disc.problem(), Vector{{0.3, 0.4}})[1], 0.8);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_constraint_that_holds_the_response_on_its_bound) {
  const Sketch idle{"{start: 3}", "(x - 2)^2", "{min: 0}", "(y - x)^2; (y - x + 1)^2",
                    "subject_to: [y <= 0]"};
  expect_optimum(solve_one(*idle.problem(), opt, one_start), 1);
  expect_optimum(solve_one(*idle.problem(), ra, one_start), 4);
}

BOOST_AUTO_TEST_CASE(a_peak_covers_hundreds_of_loads) {
  const Sketch loads{
      "{size: 2}", "x[1]^2 + x[2]", "{size: 300}",
      "sum(i in 1..300, (y[i] - i/300 + x[1])^2); sum(i in 1..300, (y[i] - i/150 + x[1])^2)",
      "subject_to: ['y <= x[2]']"};
  expect_optimum(solve_one(*loads.problem(), opt), 0.75);
  expect_optimum(solve_one(*loads.problem(), rn), 1.75);
}

BOOST_AUTO_TEST_CASE(a_front_stays_within_them) {
  const Result result = solve_one(*quota("y >= 4", "-x; x^2 - y"), ra, {{"front_points", "5"}});
  expect_status(result, Status::converged);
  BOOST_REQUIRE(result.front.size() == 5);
  expect_near(result.front.front().x[0], 4, 1e-4);
  for (const FrontPoint& point : result.front) BOOST_TEST(point.x[0] <= 4 + 1e-6);
}

BOOST_AUTO_TEST_CASE(the_stochastic_methods_refuse_them) {
  for (const char* constraint : {"y >= 4", "(x - 5)^2 >= 1"}) {
    BOOST_CHECK_THROW(solve_one(*quota(constraint), rn, {{"method", "bsg"}}), InputError);
    BOOST_CHECK_THROW(solve_one(*quota(constraint), rn, {{"gradient_noise", "1"}}), InputError);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
