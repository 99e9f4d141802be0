#include "core/problem/relay.hpp"
#include "core/stochastic/nodes.hpp"
#include "core/support/random.hpp"
#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

Result noisy(const Problem& problem, Formulation formulation, Settings settings = {}) {
  Options options = options_for(formulation, {{"gradient_noise", "0.2"},
                                              {"hessian_noise", "0.1"},
                                              {"max_iterations", "600"},
                                              {"history", "none"}});
  for (const auto& [name, value] : settings) set_option(options, name, value);
  return solve(problem, options).front();
}

void expect_as_without_noise(const Problem& problem, Formulation formulation, double tolerance,
                             Settings settings = {}) {
  const Result result = noisy(problem, formulation, settings);
  expect_status(result, Status::completed);
  Options exact = options_for(formulation, settings);
  exact.gradient_noise = exact.hessian_noise = 0;
  BOOST_REQUIRE(result.values.size() == 1);
  expect_near(result.values[0], solve(problem, exact).front().values[0], tolerance);
}

/// Each key shifts x by a random amount, so that the mean of a quadratic's samples is the truth.
class Shaken final : public Problem {
 public:
  explicit Shaken(std::shared_ptr<const Problem> still)
      : still_(std::move(still)), structure_(still_->structure()) {
    structure_.stochastic = true;
  }
  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] std::unique_ptr<Evaluator> evaluator() const override {
    return std::make_unique<Shaker>(still_->evaluator());
  }

 private:
  struct Shaker final : Relay {
    using Relay::Relay;
    void set_x(VectorIn next) override {
      x = next;
      inner_->set_x((x.array() + shift).matrix().eval());
    }
    void set_sample(std::uint64_t key) override {
      shift = key == exact_sample ? 0 : 0.2 * Random(key).normal();
      if (x.size() > 0) set_x(Vector(x));
    }
    Vector x;
    double shift = 0;
  };
  std::shared_ptr<const Problem> still_;
  Structure structure_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(auto_under_noise)

BOOST_AUTO_TEST_CASE(it_nears_optima_known_in_closed_form) {
  const auto gkv1 = load("examples/gkv1.yaml");
  expect_near(noisy(*gkv1, Formulation::opt).values[0], -6.25, 1e-3);
  expect_near(noisy(*gkv1, Formulation::rn).values[0], -4.5, 1e-3);
  expect_near(noisy(*gkv1, Formulation::ra).values[0], -49.0 / 12, 1e-3);
  expect_near(noisy(*load("tests/models/tie.yaml"), Formulation::ra).values[0], 1.6875, 0.02);
}

BOOST_AUTO_TEST_CASE(it_survives_hessian_samples_that_are_mostly_noise) {
  const Result result = noisy(*load("examples/gkv1.yaml"), Formulation::rn,
                              {{"gradient_noise", "0"}, {"hessian_noise", "3"}});
  expect_status(result, Status::completed);
  expect_near(result.values[0], -4.5, 5e-3);
}

BOOST_AUTO_TEST_CASE(it_handles_each_kind_of_model) {
  expect_as_without_noise(*load("tests/models/ridges.yaml"), Formulation::opt, 2e-3);
  expect_as_without_noise(*load("tests/models/ridges.yaml"), Formulation::ra, 5e-3);
  expect_as_without_noise(*load("tests/models/three.yaml"), Formulation::rn, 2e-3,
                          {{"max_iterations", "200"}});
  expect_as_without_noise(*load("tests/models/ball.yaml"), Formulation::rn, 2e-3);
  expect_as_without_noise(*load("examples/dispatch.yaml"), Formulation::rn, 1e-3);
  expect_as_without_noise(*load("tests/models/barrier.yaml"), Formulation::rn, 1e-3,
                          {{"gradient_noise", "0.01"}});
  expect_as_without_noise(*load("examples/chain.yaml", {{"n", 200}}), Formulation::rn, 5e-3,
                          {{"hessian_noise", "0"}, {"max_iterations", "400"}});
  const auto tie = load("tests/models/tie.yaml");
  expect_as_without_noise(*tie, Formulation::cvar, 5e-3, {{"cvar_level", "0.8"}});
  expect_as_without_noise(*tie, Formulation::rn, 1e-3, {{"dirichlet", "2,5"}});
}

BOOST_AUTO_TEST_CASE(units_do_not_matter) {
  const Result result = noisy(*load("tests/models/units.yaml"), Formulation::ra,
                              {{"gradient_noise", "1e-8"}, {"hessian_noise", "1e-10"}});
  expect_near(result.values[0], -0.1875, 1e-4);
}

BOOST_AUTO_TEST_CASE(it_slides_along_the_edge_of_the_followers_feasibility) {
  // The follower has a response while x[1] + x[2] <= 1, and there it is 1.
  const auto problem = Sketch{"{size: 2, start: [-1, -3]}",
                              "(x[1] - 3)^2 + (x[2] - 2)^2 + y/10",
                              "{max: 1}",
                              "y^2",
                              "",
                              "subject_to: ['y >= x[1] + x[2]']"}
                           .problem();
  const Result result = noisy(*problem, Formulation::opt, {{"max_iterations", "2000"}});
  expect_status(result, Status::completed);
  expect_near(result.values[0], 8.1, 1e-3);
}

BOOST_AUTO_TEST_CASE(it_traces_a_front) {
  const Result result = noisy(*load("examples/tp2.yaml"), Formulation::opt,
                              {{"front_points", "6"}, {"gradient_noise", "0.02"}});
  expect_status(result, Status::completed);
  BOOST_TEST(result.front.size() >= 5);
  for (const FrontPoint& point : result.front) {
    const double x = point.x[0];
    BOOST_TEST((x > 0.45 && x < 1.05));
    expect_near(point.values[1], 2 * (x - 1) * (x - 1), 0.01);
  }
}

BOOST_AUTO_TEST_CASE(a_problem_may_be_stochastic_by_nature) {
  const Shaken problem(load("examples/gkv1.yaml"));
  const Result result = solve_one(problem, Formulation::rn, {{"max_iterations", "600"}});
  expect_status(result, Status::completed);
  expect_near(result.values[0], -4.5, 1e-3);
  BOOST_TEST(result.values[0] > -4.5 + 1e-9);
}

BOOST_AUTO_TEST_CASE(the_seed_alone_decides_the_run) {
  const auto problem = load("tests/models/gkv1_50.yaml");
  for (const char* method : {"auto", "bsg"}) {
    const auto x = [&](const char* seed, const char* threads, const char* history) {
      return noisy(*problem, Formulation::ra,
                   {{"method", method},
                    {"max_iterations", "5"},
                    {"seed", seed},
                    {"threads", threads},
                    {"history", history}})
          .x;
    };
    BOOST_TEST((x("1", "1", "none") == x("1", "3", "full")));
    BOOST_TEST((x("1", "1", "none") != x("2", "1", "none")));
  }
}

BOOST_AUTO_TEST_CASE(the_history_holds_true_values_in_the_detail_asked_for) {
  const auto problem = load("tests/models/macal_hurter.yaml");
  const auto history = [&](const char* detail) {
    return noisy(*problem, Formulation::opt, {{"history", detail}, {"max_iterations", "2000"}})
        .history;
  };
  BOOST_TEST(history("none").empty());
  const std::vector<Iterate> full = history("full");
  const std::vector<Iterate> thinned = history("thinned");
  BOOST_REQUIRE(full.size() == 2001);
  BOOST_TEST((thinned.size() >= 60 && thinned.size() <= 100));
  for (const Iterate& row : thinned) expect_near(row.value, full[row.iteration].value);
  expect_near(full[0].value,
              evaluate_one(*problem, Formulation::opt, problem->structure().upper.start).values[0]);
}

BOOST_AUTO_TEST_CASE(broken_assumptions_get_their_status) {
  expect_status(noisy(*Sketch{"{start: 1}", "0 - x*y", "{}", "(y - x)^2"}.problem(),
                      Formulation::opt, {{"max_iterations", "5000"}}),
                Status::unbounded);
  expect_status(
      noisy(*Sketch{"{}", "x^2 + y^2", "{}", "3*(y - x)^2; 0 - y^2/2"}.problem(), Formulation::rn),
      Status::lower_level_failed, "not convex");
}

BOOST_AUTO_TEST_CASE(few_nodes_keep_the_beliefs_mean_and_spread) {
  const WeightSample sample = choose_nodes(Options(), 3, 24, false).sample;
  BOOST_TEST(sample.masses.size() == 24);
  BOOST_TEST(((sample.weights * sample.masses).array() - 1.0 / 3).abs().maxCoeff() < 1e-3);
  expect_near((sample.weights.cwiseAbs2() * sample.masses).sum(), 0.5, 2e-3);
}

BOOST_AUTO_TEST_CASE(territories_cover_the_simplex) {
  for (const Index objectives : {2, 3, 6}) {
    const std::vector<Territory> territories = cover_simplex(objectives, 25);
    const Matrix points = quasi_random_weights(Vector::Ones(objectives), 50, 1);
    for (const auto& point : points.colwise()) {
      BOOST_TEST(std::ranges::any_of(territories, [&](const Territory& territory) {
        return (territory.project(point) - point).norm() < 1e-12;
      }));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
