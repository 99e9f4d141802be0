#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "tests/dsl/compile/models.hpp"

namespace bmoll::test {
namespace {

using Real = Jet::Real;

Vector wave(Index size, double phase) {
  Vector v(size);
  for (Index k = 0; k < size; ++k) v[k] = std::sin(phase + 1.7 * static_cast<double>(k));
  return v;
}

/// The first and second derivative of an expression in the scalar y; NaN where a call fails.
std::pair<double, double> slopes(const std::string& expression, double at) {
  const dsl::Model model = load(Sketch{.lower = {expression, "y^2"}, .x = "", .y = ""}.text());
  const auto evaluator = model.problem->evaluator();
  evaluator->set_y(Vector::Constant(1, at));
  Matrix first(1, 2), second(1, 1);
  return {evaluator->lower_gradients(first) ? first(0) : not_a_number,
          evaluator->dense_hessian(Vector{{1, 0}}, Vector(), second) ? second(0) : not_a_number};
}

struct Elementary {
  std::string expression;
  std::vector<double> points;
  Real (*first)(Real);
  Real (*second)(Real);
};

Jet total(int first, int last, const std::function<Jet(int)>& term) {
  Jet sum;
  for (int i = first; i <= last; ++i) sum = sum + term(i);
  return sum;
}

void check_lower(const Sketch& sketch, HessianForm form,
                 const std::function<Jet(const Point&)>& exact) {
  BOOST_TEST_INFO_SCOPE(sketch.lower[0]);
  const dsl::Model model = load(sketch.text());
  const Structure& structure = model.problem->structure();
  BOOST_TEST((structure.hessian_form == form));
  const Errors errors =
      compare(*model.problem, *model.problem->evaluator(), wave(structure.upper.size(), 1),
              wave(structure.lower.size(), 2), [&](const Point& p) {
                return Exact{0, {exact(p)}};
              });
  BOOST_TEST(errors.values < 1e-13);
  BOOST_TEST(errors.gradients < 1e-12);
  BOOST_TEST(errors.hessians < 1e-9);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(derivatives)

BOOST_AUTO_TEST_CASE(each_function_at_every_scale_and_near_its_edges) {
  const std::vector<double> positive{1e-100, 1e-12, 1e-6, 0.3, 1, 1.999, 7, 1e6, 1e12};
  const std::vector<double> any{-1e6, -3, -1e-6, 0.01, 0.7, 1, 40, 1e12};
  const std::vector<double> moderate{-20, -6, -2, -0.5, 0.01, 1, 3, 9};
  const std::vector<double> inside{-1 + 1e-12, -0.6, 0.01, 0.9, 1 - 1e-6};
  const std::vector<Elementary> table{
      {"log(y)", positive, [](Real u) { return 1 / u; }, [](Real u) { return -1 / (u * u); }},
      {"log10(y)*log(10)", positive, [](Real u) { return 1 / u; },
       [](Real u) { return -1 / (u * u); }},
      {"log2(y)*log(2)", positive, [](Real u) { return 1 / u; },
       [](Real u) { return -1 / (u * u); }},
      {"log1p(y)", inside, [](Real u) { return 1 / (1 + u); },
       [](Real u) { return -std::pow(1 + u, -2); }},
      {"sqrt(y)", positive, [](Real u) { return 0.5 / std::sqrt(u); },
       [](Real u) { return -0.25 * std::pow(u, -1.5L); }},
      {"y^1.5", positive, [](Real u) { return 1.5 * std::sqrt(u); },
       [](Real u) { return 0.75 / std::sqrt(u); }},
      {"1/y", any, [](Real u) { return -1 / (u * u); }, [](Real u) { return 2 / (u * u * u); }},
      {"y^3", any, [](Real u) { return 3 * u * u; }, [](Real u) { return 6 * u; }},
      {"y^4", any, [](Real u) { return 4 * u * u * u; }, [](Real u) { return 12 * u * u; }},
      {"y^20", any, [](Real u) { return 20 * std::pow(u, 19); },
       [](Real u) { return 380 * std::pow(u, 18); }},
      {"(y - 1e8)^2",
       {1e8 + 1e-3, 3},
       [](Real u) { return 2 * (u - 1e8); },
       [](Real) { return 2.L; }},
      {"exp(y)",
       {-600, -1e-9, 2, 600},
       [](Real u) { return std::exp(u); },
       [](Real u) { return std::exp(u); }},
      {"expm1(y)", moderate, [](Real u) { return std::exp(u); },
       [](Real u) { return std::exp(u); }},
      {"sinh(y)", moderate, [](Real u) { return std::cosh(u); },
       [](Real u) { return std::sinh(u); }},
      {"cosh(y)", moderate, [](Real u) { return std::sinh(u); },
       [](Real u) { return std::cosh(u); }},
      {"sin(y)",
       {-1e6, 0.01, 2, 1e12},
       [](Real u) { return std::cos(u); },
       [](Real u) { return -std::sin(u); }},
      {"cos(y)",
       {-1e6, 0.01, 2, 1e12},
       [](Real u) { return -std::sin(u); },
       [](Real u) { return -std::cos(u); }},
      {"tan(y)",
       {-1.5707963, 0.01, 1, 100},
       [](Real u) { return std::pow(std::cos(u), -2); },
       [](Real u) { return 2 * std::sin(u) * std::pow(std::cos(u), -3); }},
      {"tanh(y)", moderate, [](Real u) { return std::pow(std::cosh(u), -2); },
       [](Real u) { return -2 * std::sinh(u) * std::pow(std::cosh(u), -3); }},
      {"erf(y)*sqrt(pi)/2", moderate, [](Real u) { return std::exp(-u * u); },
       [](Real u) { return -2 * u * std::exp(-u * u); }},
      {"-erfc(y)*sqrt(pi)/2", moderate, [](Real u) { return std::exp(-u * u); },
       [](Real u) { return -2 * u * std::exp(-u * u); }},
      {"atan(y)", any, [](Real u) { return 1 / (1 + u * u); },
       [](Real u) { return -2 * u * std::pow(1 + u * u, -2); }},
      {"asinh(y)", any, [](Real u) { return std::pow(1 + u * u, -0.5L); },
       [](Real u) { return -u * std::pow(1 + u * u, -1.5L); }},
      {"acosh(y)",
       {1 + 1e-12, 1.5, 1e6},
       [](Real u) { return std::pow((u - 1) * (u + 1), -0.5L); },
       [](Real u) { return -u * std::pow((u - 1) * (u + 1), -1.5L); }},
      {"asin(y)", inside, [](Real u) { return std::pow((1 - u) * (1 + u), -0.5L); },
       [](Real u) { return u * std::pow((1 - u) * (1 + u), -1.5L); }},
      {"-acos(y)", inside, [](Real u) { return std::pow((1 - u) * (1 + u), -0.5L); },
       [](Real u) { return u * std::pow((1 - u) * (1 + u), -1.5L); }},
      {"atanh(y)", inside, [](Real u) { return 1 / ((1 - u) * (1 + u)); },
       [](Real u) { return 2 * u * std::pow((1 - u) * (1 + u), -2); }},
  };
  for (const Elementary& f : table) {
    for (const double u : f.points) {
      const auto [first, second] = slopes(f.expression, u);
      BOOST_TEST_INFO_SCOPE(f.expression << " at " << u);
      BOOST_TEST(std::abs(first / f.first(u) - 1) < 1e-11);
      BOOST_TEST(std::abs(second / f.second(u) - 1) < 1e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(differences_are_one_sided_at_the_edge_of_a_domain) {
  BOOST_TEST(slopes("sqrt(y)", 0).first > 1e7);
  BOOST_TEST(slopes("sqrt(-y)", 0).first < -1e7);
  BOOST_TEST(slopes("asin(y)", 1).first > 1e7);
  for (const std::string power : {"y^2.5", "y^3", "y^4", "y^7"}) {
    const auto [first, second] = slopes(power, 0);
    BOOST_TEST(std::abs(first) + std::abs(second) < 1e-14, power);
  }
  const auto [first, second] = slopes("sum(k in 0..3, y^k)", 0);
  BOOST_TEST(first == 1, boost::test_tools::tolerance(1e-13));
  BOOST_TEST(second == 2, boost::test_tools::tolerance(1e-13));
  BOOST_TEST(std::isnan(slopes("log(y)", 0).first));
  BOOST_TEST(std::isnan(slopes("y^2 + log(x - 1)", 1).first));
}

BOOST_AUTO_TEST_CASE(only_the_branch_taken_counts) {
  const dsl::Model model = load(
      Sketch{.upper = "sum(i in 1..3, y[i] > 0 ? sqrt(y[i])*x[i] : abs(y[i])^3 + max(x[i], y[i]))",
             .lower = {"sum(i in 1..3, x[i] > 0 ? log(x[i] + y[i]^2) : sqrt(-x[i])*y[i]^2)"}}
          .text());
  const Errors errors = compare(
      *model.problem, *model.problem->evaluator(), Vector{{2, -3, -1}}, Vector{{1, -1, -2}},
      [](const Point& p) {
        return Exact{pow(p.y(1), 0.5) * p.x(1) - pow(p.y(2), 3) + p.y(2) - pow(p.y(3), 3) + p.x(3),
                     {log(p.x(1) + p.y(1) * p.y(1)) +
                      total(2, 3, [&](int i) { return pow(0 - p.x(i), 0.5) * p.y(i) * p.y(i); })}};
      });
  BOOST_TEST(errors.values + errors.gradients < 1e-12);
  BOOST_TEST(errors.hessians < 1e-9);
}

BOOST_AUTO_TEST_CASE(each_way_of_forming_a_hessian) {
  constexpr int m = 24;
  const auto sketch = [](const std::string& objective) {
    return Sketch{.lower = {objective},
                  .head =
                      "parameters: {m: 24}\ndata:\n  A: {size: [m, m], value: sin(i + 2*i*j)}\n"
                      "  T: {size: [m, m], value: (i == j) + 2*(i == 1 && j == 5)}\n",
                  .y = "size: m"};
  };
  const auto row = [](const Point& p, int i) {
    return total(1, m, [&](int j) { return std::sin(i + 2.0 * i * j) * p.y(j); });
  };
  const auto quad = [&](const Point& p) {
    return total(1, m, [&](int i) { return p.y(i) * row(p, i); });
  };
  check_lower(sketch("sum(i in 2..m, exp(y[i] - x[1]*y[i - 1]))"), HessianForm::sparse,
              [](const Point& p) {
                return total(2, m, [&](int i) { return exp(p.y(i) - p.x(1) * p.y(i - 1)); });
              });
  check_lower(sketch("quad(y, T, y)"), HessianForm::sparse, [](const Point& p) {
    return total(1, m, [&](int i) { return p.y(i) * p.y(i); }) + 2 * p.y(1) * p.y(5);
  });
  check_lower(sketch("exp(x[2]*quad(y, A, y)/9)"), HessianForm::dense,
              [&](const Point& p) { return exp(p.x(2) * quad(p) / 9); });
  check_lower(sketch("quad(3*y, A, 3*y)"), HessianForm::dense,
              [&](const Point& p) { return 9 * quad(p); });
  check_lower(sketch("sum(r in 1..9, log1p(exp(-2*dot(A[r], y))))"), HessianForm::dense,
              [&](const Point& p) {
                return total(1, 9, [&](int r) { return log(1 + exp(-2 * row(p, r))); });
              });
  check_lower(sketch("sum(r in 1..5, 3*dot(A[r], y)*sin(sum(j in 1..m, A[r + 1, j]*y[j])))"),
              HessianForm::dense, [&](const Point& p) {
                return total(1, 5, [&](int r) { return 3 * row(p, r) * sin(row(p, r + 1)); });
              });
  check_lower(
      sketch("sum(i in 1..m, j in 1..i, y[i]*y[j]/i)"), HessianForm::dense, [](const Point& p) {
        return total(
            1, m, [&](int i) { return p.y(i) / i * total(1, i, [&](int j) { return p.y(j); }); });
      });
}

BOOST_AUTO_TEST_CASE(a_large_low_rank_term_leaves_products) {
  constexpr Index m = 50'000;
  const Vector v = wave(m, 1).array() + 1;
  for (const std::string objective :
       {"dot(y, y) + sum(y)^2*(1 - 1/5e4)", "sum(y)^2 + sum((y - avg(y))^2)"}) {
    const dsl::Model model = load(Sketch{.lower = {objective}, .y = "size: 5e4"}.text());
    BOOST_TEST((model.problem->structure().hessian_form == HessianForm::products));
    Vector product(m);
    BOOST_TEST(model.problem->evaluator()->hessian_product(Vector::Ones(1), Vector(), v, product));
    BOOST_TEST(product.isApprox((2 * v.array() + 2 * v.sum() * (1 - 1.0 / m)).matrix(), 1e-13));
  }
}

BOOST_AUTO_TEST_CASE(long_arrays_agree_with_closed_forms) {
  constexpr Index m = 2503;
  const dsl::Model model =
      load(Sketch{.lower = {"sum(cosh(y - x) + y^4 + log(2 + y)) + quad(y, I, y)"},
                  .head = "data: {I: {identity: 2503}}\n",
                  .x = "size: 2503",
                  .y = "size: 2503"}
               .text());
  BOOST_TEST_REQUIRE(model.problem->structure().hessian_pattern.nonZeros() == m);
  const auto evaluator = model.problem->evaluator();
  const Vector x = wave(m, 1), y = wave(m, 2);
  evaluator->set_x(x);
  evaluator->set_y(y);
  Matrix first(m, 1);
  Vector second(m);
  BOOST_TEST(evaluator->lower_gradients(first));
  BOOST_TEST(evaluator->sparse_hessian(Vector::Ones(1), Vector(), second));
  for (Index k = 0; k < m; ++k) {
    const double u = y[k];
    first(k) -= std::sinh(u - x[k]) + 4 * u * u * u + 1 / (2 + u) + 2 * u;
    second[k] -= std::cosh(u - x[k]) + 12 * u * u - 1 / ((2 + u) * (2 + u)) + 2;
  }
  BOOST_TEST(first.cwiseAbs().maxCoeff() < 1e-12);
  BOOST_TEST(second.cwiseAbs().maxCoeff() < 1e-9);
}

BOOST_AUTO_TEST_CASE(what_a_hessian_depends_on) {
  using enum HessianVariation;
  for (const auto& [term, expected] : std::vector<std::pair<std::string, HessianVariation>>{
           {"exp(x[1])*y[1]", constant},
           {"(y[1] - sin(x[1]))^2/3", constant},
           {"(y[1] + x[1])*(y[2] - x[2]^2)", constant},
           {"x[1]*y[1]^2", with_x},
           {"(x[1]*y[1] + 1)*y[2]", with_x},
           {"y[1]^2/x[1]", with_x},
           {"(x[1] > 0 ? y[1]^2 : 0)", with_x},
           {"y[1]*y[2]*y[3]", general},
           {"(y[1]^2)^2", general},
           {"1/y[1]", general},
           {"2^y[1]", general}}) {
    BOOST_TEST((structure_of({.lower = {"dot(y, y)", term}}).hessian_variation == expected), term);
  }
  BOOST_TEST(structure_of({.lower_constraints = {"x[1]^2*y[1] <= 1"}}).lower.constraints.linear);
  BOOST_TEST(!structure_of({.lower_constraints = {"y[1]*y[2] <= 1"}}).lower.constraints.linear);
  BOOST_TEST(!structure_of({.upper_constraints = {"abs(x[1]) <= 1"}}).upper.constraints.linear);
}

BOOST_AUTO_TEST_CASE(long_sums_are_right_across_their_slabs) {
  constexpr Index size = 2501;
  const dsl::Model model = load(
      Sketch{.lower = {"sum(i in 4..2501, (y[i] - y[i-3])^2) + sum(i in 1..1250, 3*y[2*i] + 7)",
                       "sum(i in 1..2501, y[i]^2*y[i]^2)"},
             .x = "",
             .y = "size: 2501"}
          .text());
  const auto evaluator = model.problem->evaluator();
  Vector y = wave(size, 1);
  evaluator->set_y(y);
  Matrix gradients(size, 2);
  BOOST_REQUIRE(evaluator->lower_gradients(gradients));
  const Vector rises = y.tail(size - 3) - y.head(size - 3);
  Vector expected = Vector::Zero(size);
  expected.tail(size - 3) += 2 * rises;
  expected.head(size - 3) -= 2 * rises;
  for (Index i = 1; i < size; i += 2) expected[i] += 3;
  BOOST_TEST((gradients.col(0) - expected).cwiseAbs().maxCoeff() < 1e-14);

  y[size - 2] = 1e200;
  evaluator->set_y(y);
  BOOST_TEST(!evaluator->lower_gradients(gradients));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::test
