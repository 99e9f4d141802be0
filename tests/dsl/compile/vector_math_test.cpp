#include "dsl/expression/vector_math.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <vector>

namespace {

namespace vector_math = bmoll::dsl::vector_math;

/// Points close to either side of `centre`, where a function touches its bound.
std::vector<double> crowded_around(double centre) {
  std::vector<double> points(8, 2.9937744140625e-09 + centre);
  for (int k = 0; k < 20000; ++k) {
    const double distance = std::exp(-1e-3 * k - 5);
    points.insert(points.end(), {centre - distance, centre + distance});
  }
  return points;
}

/// How many values break the inequality, or stray from the scalar function's.
int faults(void (*wide)(vector_math::Count, const double*, double*), double (*scalar)(double),
           double centre, bool (*holds)(double x, double value)) {
  const std::vector<double> points = crowded_around(centre);
  std::vector<double> values = points;
  wide(std::ssize(values), values.data(), values.data());
  int count = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const double exact = scalar(points[k]);
    if (!holds(points[k], values[k]) || std::abs(values[k] - exact) > 2e-15 * std::abs(exact))
      ++count;
  }
  return count;
}

}  // namespace

BOOST_AUTO_TEST_CASE(vector_functions_keep_to_their_ranges_and_tangents) {
  using std::numbers::pi;
  const auto within_one = [](double, double v) { return std::abs(v) <= 1; };
  const auto within_x = [](double x, double v) { return std::abs(v) <= std::abs(x); };
  for (const double centre : {0.0, pi, 2 * pi}) {
    BOOST_TEST(faults(vector_math::cos, std::cos, centre, within_one) == 0);
    BOOST_TEST(faults(vector_math::sin, std::sin, centre + pi / 2, within_one) == 0);
  }
  BOOST_TEST(faults(vector_math::tanh, std::tanh, 19, within_one) == 0);
  BOOST_TEST(faults(vector_math::sin, std::sin, 0, within_x) == 0);
  BOOST_TEST(faults(vector_math::tanh, std::tanh, 0, within_x) == 0);
  const auto beyond_x = [](double x, double v) { return std::abs(v) >= std::abs(x); };
  BOOST_TEST(faults(vector_math::sinh, std::sinh, 0, beyond_x) == 0);
  const auto from_one = [](double, double v) { return v >= 1; };
  BOOST_TEST(faults(vector_math::cosh, std::cosh, 0, from_one) == 0);
  const auto above_tangent = [](double x, double v) { return v >= 1 + x && (x > 0 || v <= 1); };
  BOOST_TEST(faults(vector_math::exp, std::exp, 0, above_tangent) == 0);
  const auto below_tangent = [](double x, double v) { return v <= x - 1; };
  BOOST_TEST(faults(vector_math::log, std::log, 1, below_tangent) == 0);
  const auto below_x = [](double x, double v) { return v <= x; };
  BOOST_TEST(faults(vector_math::log1p, std::log1p, 0, below_x) == 0);
}

BOOST_AUTO_TEST_CASE(vector_functions_keep_an_undefined_value_undefined) {
  for (const auto wide :
       {vector_math::exp, vector_math::log, vector_math::log1p, vector_math::sin, vector_math::cos,
        vector_math::sinh, vector_math::cosh, vector_math::tanh}) {
    std::vector<double> values(16, std::nan(""));
    wide(std::ssize(values), values.data(), values.data());
    BOOST_TEST(std::ranges::all_of(values, [](double v) { return std::isnan(v); }));
  }
}
