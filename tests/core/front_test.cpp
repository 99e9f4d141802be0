// Several upper objectives, against fronts known in closed form.
#include <boost/test/unit_test.hpp>
#include <functional>
#include <numbers>

#include "tests/core/expect.hpp"

namespace bmoll::testing {
namespace {

using enum Formulation;

/// Checks the distance both ways between a result's points and a dense sample of the true front.
void expect_front(const Result& result, const std::function<Vector(double, double)>& truth,
                  double off, double hole) {
  expect_status(result, Status::converged);
  BOOST_TEST(result.front.size() >= 27);
  BOOST_TEST(result.front.size() <= 30);
  const bool curve = truth(0, 0).size() == 2;
  const int steps = curve ? 4000 : 120;
  Vector nearest = Vector::Constant(static_cast<Index>(result.front.size()), infinity);
  double widest = 0;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; j <= (curve ? 0 : steps); ++j) {
      const Vector values = truth(1.0 * i / steps, 1.0 * j / steps);
      double gap = infinity;
      for (Index k = 0; k < nearest.size(); ++k) {
        const double distance = (result.front[k].values - values).norm();
        nearest[k] = std::min(nearest[k], distance);
        gap = std::min(gap, distance);
      }
      widest = std::max(widest, gap);
    }
  }
  BOOST_TEST(nearest.maxCoeff() < off);
  BOOST_TEST(widest < hole);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(fronts)

BOOST_AUTO_TEST_CASE(tp2_under_opt) {
  const auto truth = [](double t, double) {
    const double x = 0.5 + t / 2;
    return Vector{{x * x + (x - 1) * (x - 1), 2 * (x - 1) * (x - 1)}};
  };
  expect_front(solve_one(*load("examples/tp2.yaml"), opt), truth, 2e-4, 0.02);
}

BOOST_AUTO_TEST_CASE(a_front_that_is_not_convex) {
  const Sketch arc{"{min: 0, max: 1, start: 0.3}", "y; 1 - y^2", "{}", "(y - x)^2"};
  expect_front(
      solve_one(*arc.problem(), opt),
      [](double t, double) {
        return Vector{{t, 1 - t * t}};
      },
      3e-4, 0.04);
}

BOOST_AUTO_TEST_CASE(each_objective_takes_its_own_mean_or_worst_case) {
  // y = x + w - 1/2
  const auto problem =
      Sketch{"{}", "y^2; (y - 2)^2", "{}", "(y - x - 0.5)^2; (y - x + 0.5)^2"}.problem();
  const auto mean = [](double t, double) {
    return Vector{{4 * t * t + 1.0 / 12, 4 * (1 - t) * (1 - t) + 1.0 / 12}};
  };
  expect_front(solve_one(*problem, rn), mean, 2e-3, 0.15);
  const auto worst = [](double t, double) {
    return Vector{{std::pow(2 * t + 0.5, 2), std::pow(2.5 - 2 * t, 2)}};
  };
  expect_front(solve_one(*problem, ra), worst, 2e-3, 0.22);
}

BOOST_AUTO_TEST_CASE(three_objectives) {
  const std::string follow = "(y[1] - x[1])^2 + (y[2] - x[2])^2";
  const Sketch sites{"{size: 2}", "dot(y, y); (y[1] - 1)^2 + y[2]^2; y[1]^2 + (y[2] - 1)^2",
                     "{size: 2}", follow};
  const auto triangle = [](double a, double t) {
    const double b = t * (1 - a);
    return Vector{{a * a + b * b, (a - 1) * (a - 1) + b * b, a * a + (b - 1) * (b - 1)}};
  };
  expect_front(solve_one(*sites.problem(), opt), triangle, 0.02, 0.3);

  const Sketch sphere{"{size: 2, min: 0, max: pi/2, start: 0.7}",
                      "cos(y[1])*cos(y[2]); cos(y[1])*sin(y[2]); sin(y[1])", "{size: 2}", follow};
  const auto octant = [](double s, double t) {
    const double a = s * std::numbers::pi / 2;
    const double b = t * std::numbers::pi / 2;
    return Vector{{std::cos(a) * std::cos(b), std::cos(a) * std::sin(b), std::sin(a)}};
  };
  expect_front(solve_one(*sphere.problem(), opt), octant, 0.02, 0.3);
}

BOOST_AUTO_TEST_CASE(a_large_constant_does_not_collapse_the_front) {
  const Sketch offset{"{}", "1e8 + y^2; 1e8 + (y - 3)^2", "{}", "(y - x)^2"};
  const auto truth = [](double t, double) {
    return Vector{{1e8 + 9 * t * t, 1e8 + 9 * (1 - t) * (1 - t)}};
  };
  expect_front(solve_one(*offset.problem(), opt), truth, 5e-3, 0.4);
}

BOOST_AUTO_TEST_CASE(every_branch_of_a_broken_front_is_found) {
  // Zitzler, Deb and Thiele's ZDT3, whose five branches end at these x.
  const Sketch zdt3{"{min: 1e-9, max: 1, start: 0.01}", "y; 1 - sqrt(y) - y*sin(10*pi*y)", "{}",
                    "(y - x)^2"};
  const Result result = solve_one(*zdt3.problem(), opt);
  for (const double end : {0.0830, 0.2578, 0.4539, 0.6525, 0.8518}) {
    const auto on_branch = [&](const FrontPoint& point) {
      return std::abs(point.x[0] - end + 0.02) < 0.021;
    };
    BOOST_TEST(std::any_of(result.front.begin(), result.front.end(), on_branch), end);
  }
}

BOOST_AUTO_TEST_CASE(objectives_that_agree_give_one_point) {
  const Result result =
      solve_one(*Sketch{"{}", "(y - 1)^2 + 1; cosh(y - 1)", "{}", "(y - x)^2"}.problem(), opt);
  expect_status(result, Status::converged);
  BOOST_REQUIRE(result.front.size() == 1);
  expect_near(result.front[0].x[0], 1, 1e-4);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
