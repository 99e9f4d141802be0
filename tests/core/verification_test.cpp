// Convex problems on which a quasi-Newton model alone takes a wrong point for the minimum.
#include <fmt/format.h>

#include <algorithm>

#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

using enum Formulation;

/// The follower answers y = 2w - 1, so that y^2 has the mean 1/3. `z` declares further variables.
std::shared_ptr<const Problem> leader(const std::string& x, const std::string& z,
                                      const std::string& objective, const std::string& y = "{}",
                                      const std::string& more = "") {
  return Sketch{x + (z.empty() ? "" : ", " + z), objective, y, "(y - 1)^2; (y + 1)^2", more}
      .problem();
}

/// Zero at its minimum, and harmless.
std::string bowl(int n) {
  return fmt::format(" + sum(i in 1..{}, (2 + cos(i))*(x[i] - sin(i))^2)", n);
}

std::string sized(int n, const std::string& keys = "") {
  return fmt::format("{{size: {}, {}}}", n, keys);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(verification)

BOOST_AUTO_TEST_CASE(a_start_on_a_steep_wall_does_not_stiffen_the_model_for_good) {
  for (const int n : {50, 200, 1000}) {
    double least = 1.0 / 3;
    for (int i = 1; i <= n; ++i) least += 1 + std::log(2 + std::sin(i));
    const std::string sum =
        fmt::format("sum(i in 1..{}, (2 + sin(i))*x[i]/100 - log(x[i]/100))", n);
    expect_optimum(solve_one(*leader(sized(n, "min: 1e-9"), "", "y^2 + " + sum), rn), least);
  }
  const auto steep = leader(sized(40), "z: {}", "y^2 + exp(-20*z) + (z/1e6 - 1)^2" + bowl(40));
  expect_optimum(solve_one(*steep, rn), 1.0 / 3);
}

BOOST_AUTO_TEST_CASE(a_long_way_from_a_tiny_start_is_not_unbounded) {
  const auto problem = leader(sized(2), "z: {min: 1e-12}", "y^2 + z/1e6 - log(z/1e6)" + bowl(2));
  expect_optimum(solve_one(*problem, rn), 4.0 / 3);
}

BOOST_AUTO_TEST_CASE(one_variable_in_other_units_is_found_among_many) {
  for (const int n : {40, 600}) {
    for (const std::string unit : {"1e-6", "1e7", "1e12"}) {
      const std::string objective = "y^2 + (z/" + unit + " - 2)^2" + bowl(n);
      BOOST_TEST_CONTEXT(n << " variables, and one in units of " << unit) {
        expect_optimum(solve_one(*leader(sized(n), "z: {}", objective), rn), 1.0 / 3);
        const auto tied = leader(sized(n), "z: {}, v: {}", objective, "{}", "subject_to: [z == v]");
        expect_optimum(solve_one(*tied, rn), 1.0 / 3);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_soft_direction_along_a_tie) {
  for (const int n : {2, 40, 600}) {
    const auto problem =
        leader(sized(n), "u: {}, v: {}", "1 + y*(u - v) + ((u + v)/1e7 - 1)^2" + bowl(n));
    expect_optimum(solve_one(*problem, ra), 1);
  }
}

BOOST_AUTO_TEST_CASE(a_valley_across_the_axes_is_followed) {
  for (const std::string start : {"start: 0", "start: 3"}) {
    const auto problem = leader(sized(1000, start), "",
                                "y^2 + (x[1] - 1)^2 + 1e12*sum(i in 2..1000, (x[i] - x[1])^2)");
    expect_optimum(solve_one(*problem, rn), 1.0 / 3);
  }
}

BOOST_AUTO_TEST_CASE(a_valley_too_long_to_probe_is_not_converged) {
  const auto problem = leader(sized(1000, "start: 3"), "",
                              "y^2 + (x[1] - 1)^2 + 1e14*sum(i in 2..1000, (x[i] - x[i-1])^2)");
  expect_status(solve_one(*problem, rn), Status::stalled, "ill-conditioned");
}

BOOST_AUTO_TEST_CASE(a_variable_in_other_units_is_found_under_smoothing) {
  for (const int n : {2, 40, 5000}) {
    for (const std::string unit : {"1e-7", "1e7"}) {
      const std::string objective = "1 + y + (z/" + unit + " - 1)^2" + bowl(n);
      BOOST_TEST_CONTEXT(n << " variables, and one in units of " << unit) {
        expect_optimum(solve_one(*leader(sized(n), "z: {start: 1}", objective, "{min: 0}"), ra), 2);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_variable_that_overshot_onto_a_plateau_comes_back) {
  // The response is a/(1 + exp(x)), so it can meet each target or the nearer end of (0, a).
  for (const int n : {10, 30, 500}) {
    double least = 0;
    for (int i = 1; i <= n; ++i) {
      const double target = 1.5 + 2 * std::cos(3 * i);
      least += std::pow(target - std::clamp(target, 0.0, 2 + std::sin(i)), 2);
    }
    const auto sum = [&](const char* term) { return fmt::format("sum(i in 1..{}, {})", n, term); };
    for (const std::string start : {"start: 3", "start: -4"}) {
      const Sketch ridge{sized(n, start), sum("(y[i] - 1.5 - 2*cos(3*i))^2"), sized(n),
                         sum("(y[i] - 2 - sin(i))^2 + exp(x[i])*y[i]^2")};
      BOOST_TEST_CONTEXT(n << " variables, " << start) {
        expect_optimum(solve_one(*ridge.problem(), opt), least);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_minimum_of_zero_at_zero_is_confirmed) {
  const Sketch smoother{
      sized(40, "start: sin(i)"), "dot(y, y)", sized(40),
      "dot(y - x, y - x) + sum(i in 2..40, (y[i] - y[i-1])^2); dot(y - 2*x, y - 2*x)"};
  for (const Formulation formulation : {opt, rn, ra}) {
    expect_optimum(solve_one(*smoother.problem(), formulation), 0, 1e-20);
  }
}

BOOST_AUTO_TEST_CASE(a_giant_variable_does_not_size_the_others) {
  for (const std::string z : {"z: {min: 1e6, max: 1e6}", "z: {start: 1e6}"}) {
    const auto problem = leader(sized(1000, "start: cos(i)"), z,
                                "y^2 + (z/1e6 - 1)^2 + sum(i in 1..1000, i*(x[i] - 1)^2)");
    expect_optimum(solve_one(*problem, rn), 1.0 / 3);
  }
}

BOOST_AUTO_TEST_CASE(every_variable_may_have_units_of_its_own) {
  const auto problem =
      leader(sized(2000), "", "y^2 + sum(i in 1..2000, (x[i]/10^(3*sin(7*i)) - cos(i))^2)");
  expect_optimum(solve_one(*problem, rn), 1.0 / 3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
