#include <boost/test/unit_test.hpp>
#include <cmath>

#include "core/problem/differences_hessian.hpp"
#include "core/support/random.hpp"

namespace bmoll {

namespace {

Level unbounded(Index size) {
  Level level;
  level.start = Vector::Zero(size);
  level.min = Vector::Constant(size, -infinity);
  level.max = Vector::Constant(size, infinity);
  return level;
}

/// The first and second derivatives of a function of one variable.
std::pair<double, double> derivatives(const std::function<double(double)>& f, double at,
                                      const Level& level = unbounded(1)) {
  const auto function = [&](const Vector& x, VectorOut out) {
    BOOST_REQUIRE(x[0] >= level.min[0] && x[0] <= level.max[0]);
    out[0] = f(x[0]);
    return std::isfinite(out[0]);
  };
  Differences differences(level, function, Vector::Constant(1, at), 1);
  Vector slope(1);
  BOOST_REQUIRE(differences.along({{0, 1.0}}, slope));
  const auto curvature = differences.curvature({{0, 1.0}});
  return {slope[0], curvature ? curvature->values[0] : not_a_number};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(differences)

BOOST_AUTO_TEST_CASE(steps_find_the_scale_without_being_told) {
  Random random(1);
  double worst_slope = 0;
  double worst_curvature = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const double unit = std::pow(10, random.uniform(-6, 6));
    const double height = std::pow(10, random.uniform(-6, 6));
    const double shift = random.uniform(-1, 1);
    const double u = trial % 3 == 0 ? 0 : random.uniform(-2, 2);
    const auto [slope, curvature] = derivatives(
        [&](double x) { return height * (2 * std::cosh(x / unit - shift) + std::sin(x / unit)); },
        u * unit);
    worst_slope = std::max(
        worst_slope, std::abs(slope * unit / height - 2 * std::sinh(u - shift) - std::cos(u)));
    worst_curvature = std::max(worst_curvature, std::abs(curvature * unit * unit / height -
                                                         2 * std::cosh(u - shift) + std::sin(u)));
  }
  BOOST_TEST_MESSAGE("worst errors " << worst_slope << ", " << worst_curvature);
  BOOST_TEST(worst_slope < 1e-8);
  BOOST_TEST(worst_curvature < 1e-6);
}

BOOST_AUTO_TEST_CASE(edges_of_a_domain_are_respected) {
  const auto [slope, curvature] = derivatives([](double x) { return std::log(x); }, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(slope, 1e9, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(curvature, -1e18, 1e-6);
  const auto one_sided = [](double x) { return x <= 1 ? std::exp(x) : not_a_number; };
  BOOST_CHECK_CLOSE_FRACTION(derivatives(one_sided, 1).first, std::exp(1), 1e-9);
  Level narrow = unbounded(1);
  narrow.min[0] = 1;
  narrow.max[0] = 1.01;
  BOOST_CHECK_CLOSE_FRACTION(derivatives([](double x) { return std::exp(x); }, 1, narrow).first,
                             std::exp(1), 1e-9);
}

BOOST_AUTO_TEST_CASE(cancellation_and_offsets_do_not_shrink_the_step) {
  const auto cancelling = [](double x) { return (1e7 + std::sin(x)) - 1e7; };
  BOOST_CHECK_CLOSE_FRACTION(derivatives(cancelling, 0.01).first, std::cos(0.01), 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(derivatives([](double x) { return 1e7 + std::sin(x); }, 0.3).first,
                             std::cos(0.3), 1e-6);
}

BOOST_AUTO_TEST_CASE(a_hessian_from_values_survives_a_variable_without_curvature) {
  const Level level = unbounded(2);
  Differences differences(
      level,
      [](const Vector& y, VectorOut out) {
        out[0] = std::pow(y[0], 4) + std::expm1(y[1]) + 0.5 * y[0] * y[1];
        return true;
      },
      level.start, 1);
  Vector entries = Vector::Zero(3);
  BOOST_REQUIRE(
      HessianFromValues().add(differences, {{0, 0}, {1, 0}, {1, 1}}, Vector(), entries, 2));
  BOOST_TEST((entries - Eigen::Vector3d(0, 0.5, 1)).norm() < 1e-7);
}

BOOST_AUTO_TEST_CASE(a_remembered_hessian_serves_only_while_it_holds) {
  const int size = 8;
  const Level level = unbounded(size);
  std::vector<Entry> entries;
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) entries.push_back({i, j});
  }
  HessianFromValues hessian;
  // The terms are |y|^2 + link y0 y1, and (sum y)^2 + bend y0^4. Returns the calls that it took.
  const auto measure = [&](double at, double weight, double link, double bend) {
    const Vector weights{{weight, 1 - weight}};
    int calls = 0;
    const auto function = [&](const Vector& y, VectorOut out) {
      out[1] = y.squaredNorm() + link * y[0] * y[1];
      out[2] = y.sum() * y.sum() + bend * std::pow(y[0], 4);
      out[0] = weights.dot(out.tail(2));
      return ++calls > 0;
    };
    Differences differences(level, function, Vector::Constant(size, at), 3);
    Vector found = Vector::Zero(std::ssize(entries));
    BOOST_REQUIRE(hessian.add(differences, entries, weights, found, size));
    found[0] -= weights[1] * 12 * bend * at * at;
    found[1] -= weight * link;
    for (Index k = 0; k < found.size(); ++k)
      BOOST_TEST(std::abs(found[k] - (entries[k].row == entries[k].column ? 2 : 2 - 2 * weight)) <
                 1e-6);
    return calls;
  };
  const int whole = measure(0.3, 1, 0, 0);
  BOOST_TEST(measure(0.2, 0.4, 0, 0) < whole / 10);
  BOOST_TEST(measure(0.2, 0.4, 0, 1) < whole / 2);
  BOOST_TEST(measure(0.2, 0.4, 1e-4, 1) > whole / 2);
}

BOOST_AUTO_TEST_CASE(two_points_give_a_slope_only_where_the_function_is_quadratic) {
  const Level level = unbounded(20);
  for (const double cubic : {0.0, 1e-5, 1.0}) {
    int calls = 0;
    const auto function = [&](const Vector& y, VectorOut out) {
      out[0] = y.squaredNorm() + cubic * std::pow(y[7], 3);
      return ++calls > 0;
    };
    Matrix gradient(20, 1);
    BOOST_REQUIRE(Differences(level, function, Vector::Constant(20, 0.5), 1).gradients(gradient));
    gradient(7, 0) -= 0.75 * cubic;
    BOOST_TEST((gradient.array() - 1).abs().maxCoeff() < 1e-10);
    BOOST_TEST((calls < 60) == (cubic == 0));
  }
}

BOOST_AUTO_TEST_CASE(a_tridiagonal_matrix_takes_three_products) {
  const int size = 100;
  std::vector<Entry> entries;
  Matrix matrix = Matrix::Zero(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = std::max(i - 1, 0); j <= i; ++j) {
      entries.push_back({i, j});
      matrix(i, j) = matrix(j, i) = static_cast<double>(entries.size());
    }
  }
  int products = 0;
  const auto product = [&](const Direction& direction, VectorOut out) {
    ++products;
    out.setZero();
    for (const auto& [i, amount] : direction) out += amount * matrix.col(i);
    return true;
  };
  const Level level = unbounded(size);
  Vector values = Vector::Zero(2 * size - 1);
  BOOST_REQUIRE(ColumnGroups(entries, size, size, true).add(product, level, level.start, values));
  BOOST_TEST(products == 3);
  BOOST_TEST((values == Vector::LinSpaced(2 * size - 1, 1, 2 * size - 1)));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll
