// Several followers, each with weights of its own.
#include "core/problem/followers.hpp"

#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "core/check.hpp"
#include "core/support/error.hpp"
#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

/// Three followers. As it stands, follower h answers w x + (1 - w) h.
struct Trio {
  std::string upper;
  std::string upper_constraints{};
  std::string variable{};
  std::string objectives = "(y - x)^2, (y - h)^2";
  std::string more{};
  std::string top{};

  [[nodiscard]] std::shared_ptr<const Problem> problem() const {
    return compile(fmt::format(
        "{}\nupper:\n  variables:\n    x: {{min: 0, max: 10, start: 1}}\n  minimize: {}\n"
        "  subject_to: [{}]\nlower:\n  for: h in 1..3\n  variables:\n    y: {{{}}}\n"
        "  minimize: [{}]\n  {}\n",
        top, upper, upper_constraints, variable, objectives, more));
  }
  [[nodiscard]] std::string refusal() const {
    try {
      solve_one(*problem(), Formulation::rn);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }
};

void expect_optima(const Problem& problem, double best, double mean, double worst) {
  expect_optimum(solve_one(problem, Formulation::opt), best);
  expect_optimum(solve_one(problem, Formulation::rn), mean);
  expect_optimum(solve_one(problem, Formulation::ra), worst);
}

Result trio_at(const Trio& trio, Formulation formulation, double x, Settings settings = {}) {
  Result result = evaluate_one(*trio.problem(), formulation, Vector::Constant(1, x), settings);
  expect_status(result, Status::completed);
  BOOST_REQUIRE(result.values.size() == 1);
  return result;
}

double stated_error(const Result& result) {
  const std::size_t at = result.message.find("off by ");
  BOOST_REQUIRE_MESSAGE(at != std::string::npos, result.message);
  return std::stod(result.message.substr(at + 7));
}

void expect_refusal(const Trio& trio, std::string_view words) {
  const std::string said = trio.refusal();
  BOOST_TEST(said.find(words) != std::string::npos, said);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(followers)

using enum Formulation;

BOOST_AUTO_TEST_CASE(a_sum_over_followers_splits_exactly) {
  const auto homes = load("examples/homes.yaml");
  expect_optima(*homes, 81, 40.0261370729, 14.50625);
  for (const Result& result : solve(*homes, Options())) BOOST_TEST(result.exact_weights);
  expect_optima(*load("tests/models/unlike_followers.yaml"), 0, 7, 12);
}

BOOST_AUTO_TEST_CASE(the_work_grows_linearly_and_is_the_same_on_any_threads) {
  const auto solved = [](double homes, const char* threads) {
    return solve_one(*load("examples/homes.yaml", {{"H", homes}}), rn, {{"threads", threads}});
  };
  const Result many = solved(1000, "2");
  expect_optimum(many, 10648.7028357);
  BOOST_TEST(many.lower_solves <= 13 * solved(100, "1").lower_solves);
  BOOST_TEST(many.values[0] == solved(1000, "1").values[0]);
}

BOOST_AUTO_TEST_CASE(a_quadratic_in_the_totals_needs_no_sample) {
  const auto crowd = load("tests/models/crowd.yaml");
  expect_optima(*crowd, 1.0989010989, 3.6282051282, 16.9);
  expect_optimum(solve_one(*Trio{"(sum(y) - 4)^2 + x^2", "", "min: 0.8, max: 2.2"}.problem(), ra),
                 104.0 / 45);
  // The total has the mean (3 x + 6) / 2, and the variance sum (x - h)^2 / 12.
  const Result mean = evaluate_one(*crowd, rn, Vector::Constant(1, 4));
  expect_near(mean.values[0], 1 + 14.0 / 12 + 1.6, 1e-12);
  expect_near(mean.gradients(0, 0), -3 + 1 + 0.8, 1e-9);
  BOOST_TEST(mean.exact_weights);
}

BOOST_AUTO_TEST_CASE(the_form_of_the_objective_is_seen_however_it_is_written) {
  const auto degree = [](const std::string& upper) {
    return Trio{upper}.problem()->structure().followers->degree;
  };
  BOOST_TEST(degree("x") == 0);
  BOOST_TEST(degree("sum(h in 1..3, exp(x*y[h]))/(1 + x) + y[2]^4") == 1);
  BOOST_TEST(degree("x*avg(y)^2 + y[1]*y[3]") == 2);
  BOOST_TEST(degree("sum(exp(y))*sum(y)") == 2);
  BOOST_TEST(degree("max(y)") == 3);
}

BOOST_AUTO_TEST_CASE(splitting_keeps_every_value_and_slope) {
  const std::string data = "data: {A: [[1, 2, 0], [0, 3, 4], [5, 0, 6]], c: [2, 0, 1]}";
  for (const char* upper :
       {"quad(y, A, y) + dot(c, y)/x", "sum((A @ y - x*c)^2)", "sum(y @ A) + sum(y)/y[2]",
        "y[1]/(1 + sum(y)) + log(sum(y^2))*x", "sum(h in 1..3, (y[h] - avg(y))^2)",
        "(sum(y) > 5 ? sqrt(y[3]) : y[1]) + sum(h in 2..3, abs(y[h] - y[h-1]))"}) {
    BOOST_TEST_CONTEXT(upper) {
      const auto one = compile(fmt::format(
          "{}\nupper: {{variables: [x], minimize: '{}'}}\n"
          "lower: {{variables: {{y: {{size: 3}}}}, minimize: 'sum(h in 1..3, (y[h] - h*x)^2)'}}",
          data, upper));
      const Result expected = evaluate_one(*one, opt, Vector::Constant(1, 1.5));
      const Result found =
          trio_at({fmt::format("'{}'", upper), "", "", "(y - h*x)^2", "", data}, opt, 1.5);
      expect_near(found.values[0], expected.values[0], 1e-9);
      expect_near(found.gradients(0, 0), expected.gradients(0, 0), 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_sampled_mean_is_within_the_error_that_it_states) {
  const auto factor = [](double h) { return (std::exp(4) - std::exp(h)) / (4 - h); };
  const double truth = factor(1) * factor(2) * factor(3);
  for (const char* seed : {"1", "2", "3"}) {
    const Result result = trio_at({"exp(sum(y))"}, rn, 4, {{"seed", seed}});
    BOOST_TEST(!result.exact_weights);
    BOOST_TEST(stated_error(result) < 1e-3 * truth);
    BOOST_TEST(std::abs(result.values[0] - truth) <= stated_error(result));
  }
}

BOOST_AUTO_TEST_CASE(an_event_that_no_draw_meets_still_counts_in_the_error) {
  // Twenty uniform numbers exceed 18 by 2^21 / 21! on average.
  const auto rare = compile(R"(
upper: {variables: {x: {min: 1, max: 1}}, minimize: '1e12*max(sum(y) - 18, 0)'}
lower: {for: h in 1..20, variables: [y], minimize: [y^2, (y - x)^2]}
)");
  const Result result = solve_one(*rare, rn, {{"starts", "0"}});
  expect_status(result, Status::completed);
  BOOST_TEST(std::abs(result.values[0] - 0.0410474) <= stated_error(result));
}

BOOST_AUTO_TEST_CASE(linear_followers_are_enumerated_with_their_moving_regions) {
  // Each buys with the probability p = 0.02 / (x + 0.02), so the tail's mean is 30 p / 0.1.
  const Trio buyers{"10*sum(y) + x", "", "min: 0, max: 1", "x*y, -0.02*y"};
  const Result result = trio_at(buyers, cvar, 1);
  expect_near(result.values[0], 6 / 1.02 + 1);
  expect_near(result.gradients(0, 0), 1 - 6 / (1.02 * 1.02));
  BOOST_TEST(result.exact_weights);
  expect_optimum(solve_one(*buyers.problem(), cvar, {{"starts", "0"}}), 2 * std::sqrt(6) - 0.02);
}

BOOST_AUTO_TEST_CASE(the_search_finds_the_widest_spread_of_many_totals) {
  const auto problem = compile(R"(
data:
  A: {size: [30, 12], value: sin(i*j*j)}
  B: {size: [30, 12], value: cos(i*i*j)}
upper: {variables: [x], minimize: 'max(t in 1..12, sum(y[:, t])) - min(t in 1..12, sum(y[:, t]))'}
lower: {for: h in 1..30, variables: {y: {size: 12}}, minimize: ['sum((y - A[h])^2)', 'sum((y - B[h])^2)']}
)");
  double widest = 0;
  for (int s = 1; s <= 12; ++s) {
    for (int t = 1; t <= 12; ++t) {
      double spread = 0;
      for (int h = 1; h <= 30; ++h)
        spread += std::max(std::sin(h * s * s) - std::sin(h * t * t),
                           std::cos(h * h * s) - std::cos(h * h * t));
      widest = std::max(widest, spread);
    }
  }
  expect_near(evaluate_one(*problem, ra, Vector::Zero(1)).values[0], widest);
}

BOOST_AUTO_TEST_CASE(the_best_weights_may_need_several_to_move_at_once) {
  // At x = 0 each answer is between 0 and h, and a change of one alone only widens the gaps.
  const Trio gaps{"'10*abs(y[1] - y[2]) + 10*abs(y[2] - y[3]) + abs(y[1] - 0.4)'"};
  for (const double x : {0.0, 0.1, 0.3}) expect_near(trio_at(gaps, opt, x).values[0], 0, 1e-5);
}

BOOST_AUTO_TEST_CASE(cvar_takes_the_product_distribution) {
  // At x = 2 the total is 6 plus the difference of two uniform numbers, a triangle.
  const Result tail = trio_at({"sum(y)"}, cvar, 2, {{"cvar_level", "0.5"}});
  expect_near(tail.values[0], 6 + 1.0 / 3, 1e-4);
  const Result listed =
      trio_at({"sum(y)"}, cvar, 2, {{"cvar_level", "0.5"}, {"scenarios", "1,0; 0,1"}});
  expect_near(listed.values[0], 6.5, 1e-9);
  BOOST_TEST(listed.exact_weights);
}

BOOST_AUTO_TEST_CASE(each_follower_may_have_beliefs_of_its_own) {
  Trio trio{"sum(y)"};
  trio.more = "dirichlet: [h, 1]";
  expect_near(trio_at(trio, rn, 0).values[0], 1.0 / 2 + 2.0 / 3 + 3.0 / 4);
  trio.more =
      "scenarios: [{weights: [1, 0], probability: 0.75}, {weights: [0, 1], probability: 0.25}]";
  expect_near(trio_at(trio, rn, 0, {{"dirichlet", "9,1"}}).values[0], 1.5);
  trio.more = "dirichlet: [1, 2, 3]";
  expect_refusal(trio, "this follower has 2, not 3");
}

BOOST_AUTO_TEST_CASE(upper_constraints_hold_at_every_combination) {
  for (const char* quota : {"sum(y) <= 12", "sum(y)^2 <= 144"})
    expect_optima(*Trio{"(x - 9)^2 + sum(y)", quota}.problem(), 6, 34, 37);
  expect_optima(*Trio{"(x - 9)^2 + sum(y)", "'for h in 1..3, y[h] <= 4 + h'"}.problem(), 6, 26.5,
                31);
  // The optimist needs weights inside the simplex.
  expect_optimum(solve_one(*Trio{"(x - 9)^2 + sum(y)", "sum(y) >= 10"}.problem(), opt), 10);
  const Result broken = trio_at({"x", "sum(y) <= 12"}, ra, 5);
  BOOST_REQUIRE(broken.violated.size() == 1U);
  expect_near(broken.violated[0].violation, 3);
}

BOOST_AUTO_TEST_CASE(ties_are_broken_for_all_followers_together) {
  const auto tied = [](const std::string& upper) {
    return Trio{upper, "", "size: 2, min: 0", "sum(y)", "subject_to: [sum(y) >= x]"};
  };
  const auto sum = tied("(x - 1)^2 + sum(y[:, 1])").problem();
  expect_optimum(solve_one(*sum, opt), 0);
  expect_optimum(solve_one(*sum, ra), 1);
  // The total is between 0 and 3 x, and the worst end changes at x = 2/3.
  const Trio square = tied("(x - 2)^2 + (sum(y[:, 1]) - 1)^2");
  expect_near(trio_at(square, ra, 0.5).values[0], 3.25);
  expect_near(trio_at(square, ra, 1).values[0], 5);
  expect_near(solve_one(*square.problem(), ra, {{"starts", "0"}}).values[0], 25.0 / 9, 1e-5);
}

BOOST_AUTO_TEST_CASE(duals_kinks_and_edges_work_as_with_one_follower) {
  expect_optima(*Trio{"-x*sum(dual(need))", "", "size: 2", "'dot(y, y)', 'h*dot(y, y)'",
                      "subject_to: [{need: sum(y) + x == 10}]"}
                     .problem(),
                -150, -112.5, -75);
  expect_optima(*Trio{"x + 0.01*sum(y)", "", "min: h, max: x"}.problem(), 3.06, 3.075, 3.09);
}

BOOST_AUTO_TEST_CASE(a_front_takes_all_the_followers) {
  const Settings few{{"front_points", "3"}};
  // Both means are of x alone, since the total's is 1.5 x + 3.
  const Result exact = solve_one(*Trio{"[sum(y), (x - 2)^2]"}.problem(), rn, few);
  expect_status(exact, Status::converged);
  BOOST_REQUIRE(exact.front.size() == 3U);
  for (const FrontPoint& point : exact.front) expect_near(point.values[0], 1.5 * point.x[0] + 3);
  const auto curved = compile(R"(
upper: {variables: {x: {min: 0, max: 2}}, minimize: [exp(sum(y)), (x - 2)^2]}
lower: {for: h in 1..60, variables: [y], minimize: ['y^2', '(60*y - x)^2/3600']}
)");
  expect_status(solve_one(*curved, rn, few), Status::completed, "come from a sample");
}

BOOST_AUTO_TEST_CASE(a_family_may_run_over_a_set) {
  const auto problem = compile(R"(
sets: {towns: [Ash, Dale]}
data: {need: [3, 5]}
upper: {variables: [x], minimize: '(x - 1)^2 + y["Dale"]'}
lower:
  for: t in towns
  variables: {y: {}}
  minimize: {own: '(y - need[t])^2', told: (y - x)^2}
)");
  const Level& lower = problem->structure().lower;
  BOOST_TEST(lower.variable_name(1) == "y[Dale]");
  BOOST_TEST(lower.objectives[2].name == "own[Dale]");
  const Result worst = solve_one(*problem, ra);
  expect_optimum(worst, 5);
  expect_near(worst.weights[2], 1);
}

BOOST_AUTO_TEST_CASE(a_game_is_refused) {
  expect_refusal({"x", "", "", "'(y - y[1])^2'"}, "play a game");
  expect_refusal({"x", "", "size: 2", "'sum((y - y[h])^2)'"}, "play a game");
  expect_refusal({"total", "", "", "(y - total)^2", "", "define: {total: sum(y)}"}, "play a game");
  BOOST_CHECK_EXCEPTION(
      compile("upper: {variables: [x], minimize: a}\nlower:\n"
              "- {variables: [a], minimize: (a - b)^2}\n- {variables: [b], minimize: b^2}"),
      InputError, [](const InputError& error) {
        return std::string(error.what()).find("'b' belongs to another follower") !=
               std::string::npos;
      });
}

BOOST_AUTO_TEST_CASE(a_fault_names_its_follower) {
  const Trio trio{"sum(y)", "", "", "(2.5 - h)*y^2, (2.5 - h)*(y - x)^2"};
  const Result result = solve_one(*trio.problem(), rn);
  expect_status(result, Status::lower_level_failed);
  BOOST_TEST(result.message.starts_with("follower 3: "), result.message);
  BOOST_TEST(std::ranges::any_of(check(*trio.problem(), Options()), [](const Finding& finding) {
    return finding.severity == Severity::error && finding.message.starts_with("follower 3: ");
  }));
  expect_refusal({"sum(y)", "", "size: h"}, "not in the size of a variable");
  BOOST_CHECK_THROW(solve_one(*Trio{"sum(y)"}.problem(), rn, {{"method", "bsg"}}), InputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
