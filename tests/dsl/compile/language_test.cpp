#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <numbers>

#include "core/support/error.hpp"
#include "dsl/compile/generators.hpp"
#include "dsl/read/model_file.hpp"
#include "tests/dsl/compile/models.hpp"

namespace bmoll::test {
namespace {

using Cases = std::vector<std::pair<std::string, double>>;

constexpr auto head = R"(parameters: {n: 3, half: n/2, α: 0.25}
data:
  c: [10, 20, 30]
  M: [[1, 2, 3], [4, 5, 6], [7, 8, 10]]
  R: [[1, 0, 2], [0, 3, 0]]
  I: {identity: n}
  huge: {identity: 1e6}
  h: {size: n, value: i^2}
  K: {size: [2, n], value: 10*i + j}
  G: {size: [n, n], value: 'dot(M[i], M[j])'}
  twice: {size: n, value: 2*c}
  mixed: [1, n + 1, sqrt(4)]
  wide: {size: [300, 70], value: 1000*i + j}
define:
  gap(i): x[i] - y[i]
  cell(i, j): M[i, j]*x[j]
  step(i): gap(i + 1) - gap(i)
  all: sum(i in 1..n, gap(i))
  r: x - y
  odd(k): 2*k - 1
)";

void check(const Cases& cases) {
  for (const auto& [expression, expected] : cases) {
    const double found = value_of(expression, head);
    BOOST_TEST(
        (std::isnan(expected) ? std::isnan(found)
                              : std::abs(found - expected) <= 4 * epsilon * std::abs(expected)),
        expression << " is " << found << ", not " << expected);
  }
}

std::vector<double> entries(const Vector& v) { return {v.begin(), v.end()}; }

}  // namespace

BOOST_AUTO_TEST_SUITE(language)

BOOST_AUTO_TEST_CASE(operators_have_muparsers_precedence) {
  check({{"-x[2]^2", -4},
         {"-2^2", -4},
         {"(-2)^2", 4},
         {"2^3^2", 512},
         {"x[2]^x[3]^x[2]", 512},
         {"2^-x[2]", 0.25},
         {"12/x[2]/3", 2},
         {"12/-x[2]*3", -18},
         {"1 - x[2] - 3", -4},
         {"--x[2]", 2},
         {"1 + 1 < 3", 1},
         {"0 && 0 || x[1]", 1},
         {"x[1] > 1 ? 5 : x[2] == 2 ? 6 : 7", 6}});
}

BOOST_AUTO_TEST_CASE(typed_and_pasted_forms_are_read) {
  check({{"x[2]**3", 8},
         {"x[3] − 2×x[1]·2", -1},
         {"x[3]² + x[2]¹⁰", 1033},
         {"sin (0)", 0},
         {"1d-3 + 1D+1", 10.001},
         {"+3. + .5", 3.5},
         {"010", 10},
         {"4*α", 1},
         {"x[1] ≤ 1", 1},
         {"1e−2", 0.01},
         {"π - pi + _pi", std::numbers::pi},
         {"min(x[1], inf)", 1}});
}

BOOST_AUTO_TEST_CASE(functions_keep_their_digits) {
  check({{"asinh(-1e8*x[1])", -std::asinh(1e8)},
         {"atanh(1e-17*x[1])", 1e-17},
         {"log1p(1e-20*x[1])", 1e-20},
         {"expm1(1e-20*x[1])", 1e-20},
         {"erf(x[1])", std::erf(1)},
         {"pow(x[2], 5)", 32},
         {"ln(exp(x[1]))", 1},
         {"log2(8) + log10(1000)", 6},
         {"atan2(y[1], y[1])", -0.75 * std::numbers::pi},
         {"max(y[1], y[2], y[3])", -1},
         {"abs(y[3]) + sign(y[2])", 2},
         {"sum(1, x[2], 3)", 6},
         {"avg(1, x[2], 6)", 3},
         {"rint(2.5) + floor(half) + ceil(half)", 6},
         {"mod(-1, 3)", 2}});
}

BOOST_AUTO_TEST_CASE(constants_are_not_distributed) {
  check({{"sqrt((x[1] + 4 - 5)/3)", 0},
         {"sqrt(49*x[1]/49 - 1)", 0},
         {"sqrt(1 - 0.1*(x[1] + 9))", 0},
         {"((1e8 + x[1]) - 1e8)/1e-3", 1000},
         {"sum(i in 1..3, (1e16 + 2*x[i]) - 1e16)", 12}});
}

BOOST_AUTO_TEST_CASE(undefined_values_are_never_hidden) {
  const double nan = not_a_number;
  check({{"max(0, log(y[1]))", nan},
         {"min(log(y[1]), 0)", nan},
         {"sign(log(y[1]))", nan},
         {"log(y[1]) < 1", nan},
         {"log(y[1]) ? 1 : 2", nan},
         {"0*log(y[1])", nan},
         {"log(y[1])^0", nan},
         {"1/(x[1] - 1)", nan},
         {"y[1] > 0 ? log(y[1]) : 7", 7}});
}

BOOST_AUTO_TEST_CASE(sums_and_indices) {
  check({{"sum(i in 1..n, c[i]*x[n + 1 - i])", 100},
         {"sum(i in 2..1, c[99])", 0},
         {"sum(i in -1..1, x[i + 2]*i)", 2},
         {"sum(i in 1..n, sum(j in i..n, M[i, j]*x[j]))", 72},
         {"sum(i in 1..n, j in 1..i - 1, x[i]*y[j])", -11},
         {"sum(i in 1..n, 2)", 6},
         {"sum(i in 1..n, i > 1 ? x[i - 1] : 100)", 103},
         {"x[c[2]/10]", 2},
         {"x[0.1*3*10]", 3},
         {"sum(i in 1..n, (x[i] - sum(j in 1..n, x[j])/n)^2)", 2},
         {"sum(n in 1..2, n)", 3},
         {"sum(i in 1..1e5, 0.1*x[1])", 1e4}});
}

BOOST_AUTO_TEST_CASE(vectors_and_matrices) {
  check({{"dot(c, x)", 140},
         {"dot(M[2], y)", -32},
         {"dot(x - y, 2*x)", 56},
         {"sum(x^2)", 14},
         {"avg(c)", 20},
         {"quad(x, M, y)", -237},
         {"quad(x, M, x)", 237},
         {"quad(c, M, c)", 23700},
         {"quad(x, I, y) + I[2, 2] + I[1, 2] + dot(I[3], c) + huge[5e5, 5e5]", 18},
         {"sum(i in 1..2, dot(R[i], x)^2)", 85},
         {"sum(i in 1..2, quad(R[i], M, x))", 216},
         {"sum(i in 1..2, quad(x, M, R[i]))", 228},
         {"sum(sum(i in 1..2, i*R[i]))", 9}});
}

BOOST_AUTO_TEST_CASE(data_and_definitions) {
  check({{"h[3]", 9},
         {"K[2, 3]", 23},
         {"G[1, 2]", 32},
         {"twice[2]", 40},
         {"dot(mixed, x)", 15},
         {"wide[299, 69] + wide[1, 28]", 300097},
         {"gap(2)", 4},
         {"cell(2, 3)", 18},
         {"all^2", 144},
         {"sum(k in 1..2, step(k)*k)", 6},
         {"r[3] + dot(r, r)", 62},
         {"x[odd(2)]", 3}});
}

BOOST_AUTO_TEST_CASE(definitions_are_expanded_once) {
  std::string chain = "define:\n  a0: x[1]\n  b0(i): x[1]\n";
  for (int k = 1; k <= 60; ++k) {
    chain += fmt::format("  a{0}: a{1} + a{1}\n  b{0}(i): b{1}(i) + b{1}(i + 1)\n", k, k - 1);
  }
  BOOST_TEST(value_of("a60 + b60(1)", chain) == 0x1p61);
}

BOOST_AUTO_TEST_CASE(a_sum_may_be_written_out_at_length) {
  std::string variable = "0";
  std::string constant = "x[1]*(0";
  for (int k = 0; k < 100'000; ++k) variable += fmt::format(" + 2*x[{}]", k % 2 + 1);
  for (int k = 0; k < 30'000; ++k) constant += " + 1";
  BOOST_TEST(value_of(variable) == 300'000);
  BOOST_TEST(value_of(constant + ")") == 30'000);
}

BOOST_AUTO_TEST_CASE(overrides_reach_what_depends_on_them) {
  const std::string text =
      Sketch{.head = "parameters: {m: 2*size, size: 2}\n", .x = "size: m"}.text();
  const dsl::Model model = load(text, {{"size", 5}});
  BOOST_TEST(model.problem->structure().upper.size() == 10);
  BOOST_TEST((model.parameters == Cases{{"m", 10}, {"size", 5}}));
  BOOST_CHECK_EXCEPTION(load(text, {{"sise", 5}}), InputError, [](const InputError& error) {
    return std::string(error.what()).ends_with("no parameter 'sise'; did you mean 'size'?");
  });
}

BOOST_AUTO_TEST_CASE(bounds_and_starts) {
  const Structure structure =
      structure_of({.head = head,
                    .x = "size: n, min: [-inf, 0, half], max: c, start: i/2",
                    .y = "size: n, min: -2*h, max: [inf, 'x[1]', 4]"});
  BOOST_TEST((entries(structure.upper.min) == std::vector{-infinity, 0.0, 1.5}));
  BOOST_TEST((entries(structure.upper.max) == std::vector{10.0, 20.0, 30.0}));
  BOOST_TEST((entries(structure.upper.start) == std::vector{0.5, 1.0, 1.5}));
  BOOST_TEST((entries(structure.lower.min) == std::vector{-2.0, -8.0, -18.0}));
  BOOST_TEST((entries(structure.lower.max) == std::vector{infinity, infinity, 4.0}));
  BOOST_TEST(structure.lower.start.isZero());
  BOOST_TEST_REQUIRE(structure.lower.constraints.size() == 1);
  BOOST_TEST(structure.lower.constraints.name(0) == "y[2] <= x[1]");
}

BOOST_AUTO_TEST_CASE(constraints_are_named_by_their_text) {
  const Constraints constraints =
      structure_of({.head = "data: {cap: [1, inf, 3]}\n",
                    .upper_constraints = {"for i in 1..2, j in i + 1..3, x[i] <= x[j]",
                                          "sum(x) == 1", "0 ≤ (x[1] + x[2]) ≤ 1", "x <= cap"}})
          .upper.constraints;
  std::vector<std::string> names(constraints.size());
  for (Index k = 0; k < constraints.size(); ++k) names[k] = constraints.name(k);
  const std::vector<std::string> expected{
      "x[i] <= x[j] (i = 1, j = 2)", "x[i] <= x[j] (i = 1, j = 3)",
      "x[i] <= x[j] (i = 2, j = 3)", "sum(x) == 1",
      "0 ≤ (x[1] + x[2])",           "(x[1] + x[2]) ≤ 1",
      "x <= cap (entry 1)",          "x <= cap (entry 3)"};
  BOOST_TEST(names == expected, boost::test_tools::per_element());
  BOOST_TEST(
      (constraints.equality == std::vector{false, false, false, true, false, false, false, false}));
  BOOST_TEST(constraints.linear);
}

BOOST_AUTO_TEST_CASE(blocks_join_in_order_and_maximize_negates) {
  const dsl::Model model = load(R"(
upper: {variables: {b: {}, a: {size: 2}}, maximize: [b, "a[2]*y"]}
lower: {variables: {y: {}}, maximize: {profit: -y^2}})");
  const Structure& structure = model.problem->structure();
  BOOST_TEST(structure.upper.variable_name(2) == "a[2]");
  BOOST_TEST(structure.upper.objectives[1].name == "F2");
  BOOST_TEST(structure.upper.objectives[1].maximized);
  BOOST_TEST(structure.lower.objectives[0].name == "profit");
  const auto evaluator = model.problem->evaluator();
  evaluator->set_x(Vector{{2, 3, 5}});
  evaluator->set_y(Vector::Constant(1, 7));
  Vector values(3);
  BOOST_TEST((evaluator->upper_values(values.head(2)) && evaluator->lower_values(values.tail(1))));
  BOOST_TEST((entries(values) == std::vector{-2.0, -35.0, 49.0}));
}

BOOST_AUTO_TEST_CASE(generated_data_is_as_asked_and_never_changes) {
  const Matrix matrix = dsl::random_spd_matrix(5, 1, 9, 2);
  BOOST_TEST((matrix == matrix.transpose()));
  // The traces of its first five powers fix the eigenvalues 1, 3, 5, 7 and 9.
  Matrix power = matrix;
  for (const double trace : {25, 165, 1225, 9669, 79225}) {
    BOOST_TEST(power.trace() == trace, boost::test_tools::tolerance(1e-13));
    power = power.lazyProduct(matrix).eval();
  }
  const Matrix uniform = dsl::uniform_matrix(1000, 1, -5, 0, 1);
  BOOST_TEST((uniform.minCoeff() > -5 && uniform.minCoeff() < -4.9 && uniform.maxCoeff() < 0));
  // Users' results rest on these bits.
  const std::string data = R"(data:
  r: {size: 3, uniform: [-5, 0], seed: 1}
  S: {random_spd: 5, eigenvalues: [1, 9], seed: 2}
)";
  BOOST_TEST(value_of("r[3]", data) == -2.5748685580314405);
  BOOST_TEST(value_of("S[4, 2]", data) == 0.43773091464337155);
}

BOOST_AUTO_TEST_CASE(every_example_compiles) {
  int count = 0;
  for (const std::string folder : {"/examples", "/tests/models"}) {
    for (const auto& file : std::filesystem::directory_iterator(BMOLL_SOURCE_DIR + folder)) {
      if (file.path().extension() != ".yaml") continue;
      BOOST_CHECK_NO_THROW(dsl::compile_model(dsl::read_model_file(file.path())));
      ++count;
    }
  }
  BOOST_TEST(count > 10);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::test
