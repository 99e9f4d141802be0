#include "core/lower/follower.hpp"
#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

Result bsg(const Problem& problem, Formulation formulation, Settings settings = {}) {
  Options options = options_for(formulation, settings);
  options.method = Method::bsg;
  options.history = HistoryDetail::none;
  return solve(problem, options).front();
}

void expect_value(const Result& result, double value, double tolerance) {
  expect_status(result, Status::completed);
  BOOST_REQUIRE(result.values.size() == 1);
  expect_near(result.values[0], value, tolerance);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(paper_method)

BOOST_AUTO_TEST_CASE(it_reaches_the_optima_of_gkv1) {
  const auto problem = load("examples/gkv1.yaml");
  expect_value(bsg(*problem, Formulation::opt, {{"max_iterations", "60"}}), -6.25, 1e-8);
  expect_value(bsg(*problem, Formulation::ra, {{"max_iterations", "30"}}), -49.0 / 12, 1e-8);
  expect_value(bsg(*problem, Formulation::rn, {{"max_iterations", "30"}, {"weights", "20"}}), -4.5,
               1e-8);
}

// From x = -1, y = 0 at w = (1/2, 1/2), where the lower gradient is y: y stays 0, the adjoint is
// 1 + x/2, and so the gradient is 2 in x and (-1/4, 1/4) in w.
BOOST_AUTO_TEST_CASE(its_first_steps_are_those_of_algorithm_2) {
  const auto problem = load("examples/gkv1.yaml");
  const auto x_after = [&](const char* steps, const char* rule) {
    return bsg(*problem, Formulation::opt,
               {{"max_iterations", steps},
                {"step", rule},
                {"step_size", "0.2"},
                {"lower_step", "fixed"},
                {"lower_step_size", "0.5"}})
        .x[0];
  };
  expect_near(x_after("1", "fixed"), -1.4, 1e-9);
  const double tilt = 0.05;  // w1 - 1/2 after that step.
  const double y = 0.5 * tilt * -1.4;
  const double gradient = 3 + y / 2 - 1.4 + tilt * (1 - 0.7);
  expect_near(x_after("2", "fixed"), -1.4 - 0.2 * gradient, 1e-9);
  expect_near(x_after("2", "decaying"), -1.4 - 0.1 * gradient, 1e-9);
}

BOOST_AUTO_TEST_CASE(the_lower_level_gets_more_steps_as_progress_slows) {
  // Steps of 1/100 close 2% of the gap to y = 1, and x comes to rest at the y that was reached.
  const auto problem = Sketch{"{}", "(x - y)^2/2", "{}", "(y - 1)^2"}.problem();
  const auto x_with = [&](const char* threshold) {
    return bsg(*problem, Formulation::opt,
               {{"max_iterations", "5"},
                {"step", "fixed"},
                {"step_size", "1"},
                {"lower_step", "fixed"},
                {"lower_step_size", "0.01"},
                {"lower_max_iterations", "3"},
                {"accuracy_threshold", threshold}})
        .x[0];
  };
  expect_near(x_with("0"), 1 - std::pow(0.98, 5), 1e-8);
  expect_near(x_with("1"), 1 - std::pow(0.98, 1 + 1 + 2 + 3 + 3), 1e-8);
}

BOOST_AUTO_TEST_CASE(an_indefinite_hessian_is_factorized_or_stops_conjugate_gradients) {
  const auto problem =
      Sketch{"{}", "y[1] + 3*y[2]", "{size: 2}", "y[1]^2 - y[2]^2/2 - x*(y[1] + y[2])"}.problem();
  const auto gradient = [&](LinearSolver solver) {
    Follower follower(*problem, solver);
    follower.set_x(Vector::Zero(1));
    Response response;
    response.weights = Vector::Ones(1);
    response.y = Vector::Zero(2);
    follower.differentiate_inexact(response);
    return response.by_x(0, 0);
  };
  expect_near(gradient(LinearSolver::dense), 0.5 - 3);
  expect_near(gradient(LinearSolver::cg), 1 + 3);  // The right side itself.
}

BOOST_AUTO_TEST_CASE(it_agrees_with_auto_under_constraints_beliefs_and_cvar) {
  const auto agree = [](const char* path, Formulation formulation, Settings settings) {
    const auto problem = load(path);
    expect_value(bsg(*problem, formulation, settings),
                 solve_one(*problem, formulation, settings).values[0], 1e-4);
  };
  agree("examples/dispatch.yaml", Formulation::opt, {{"max_iterations", "100"}});
  agree("examples/dispatch.yaml", Formulation::rn, {{"max_iterations", "100"}, {"weights", "5"}});
  agree("examples/tariff.yaml", Formulation::opt, {{"max_iterations", "100"}});
  agree("tests/models/tie.yaml", Formulation::rn,
        {{"max_iterations", "100"}, {"scenarios", "0.2,0.8:0.3; 1,0:0.7"}});
  agree("examples/sp1.yaml", Formulation::cvar,
        {{"max_iterations", "100"}, {"weights", "10"}, {"cvar_level", "0.7"}});
}

BOOST_AUTO_TEST_CASE(it_runs_every_formulation_under_noise) {
  const auto problem = load("examples/gkv1.yaml");
  for (const auto& [formulation, value] : {std::pair{Formulation::opt, -6.25},
                                           {Formulation::rn, -4.5},
                                           {Formulation::ra, -49.0 / 12}}) {
    for (const char* rule : {"fixed", "armijo"}) {
      const Result result = bsg(*problem, formulation,
                                {{"max_iterations", "100"},
                                 {"weights", "4"},
                                 {"step", rule},
                                 {"lower_step", rule},
                                 {"lower_step_size", "0.3"},
                                 {"gradient_noise", "0.1"},
                                 {"hessian_noise", "0.02"}});
      expect_value(result, value, 0.01);
    }
  }
}

BOOST_AUTO_TEST_CASE(steps_that_diverge_say_so_and_keep_the_best_point) {
  const auto problem = Sketch{"{start: 1}", "x^2 + y^2", "{}", "(y - x)^2"}.problem();
  const Result result = bsg(*problem, Formulation::opt, {{"step", "fixed"}, {"step_size", "5"}});
  expect_status(result, Status::stalled, "step_size");
  BOOST_TEST(result.x[0] == 1);
  expect_status(
      bsg(*problem, Formulation::opt, {{"lower_step", "fixed"}, {"lower_step_size", "50"}}),
      Status::lower_level_failed, "lower_step_size");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
