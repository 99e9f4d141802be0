#include <bmoll.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace {

using Numbers = std::vector<double>;
using Parameters = std::map<std::string, double>;

class Problem {
 public:
  Problem(const std::string& path, const Parameters& parameters) {
    for (const auto& [name, value] : parameters) bmoll_set_parameter(get(), name.c_str(), value);
    require(bmoll_load(get(), path.c_str()));
  }

  bmoll_problem* get() { return problem_.get(); }
  bmoll_result* result() { return result_.get(); }
  void require(int32_t code) {
    BOOST_REQUIRE_MESSAGE(code == BMOLL_OK, bmoll_problem_error(get()));
  }
  void set(const char* option, const char* value) {
    require(bmoll_set_option(get(), option, value));
  }

  Numbers field(const char* name) {
    int64_t rows = 0, columns = 0;
    require(bmoll_result_shape(result(), 0, name, &rows, &columns));
    Numbers values(rows * columns);
    require(bmoll_result_array(result(), 0, name, rows * columns, values.data()));
    return values;
  }

  Numbers described(const char* name) {
    require(bmoll_describe(get(), result()));
    return field(name);
  }

  Numbers objectives(int32_t level, const Numbers& x, const Numbers& y) {
    Numbers values(level == BMOLL_UPPER ? 1 : 2);
    require(bmoll_objectives(get(), level, std::ssize(x), x.data(), std::ssize(y), y.data(),
                             std::ssize(values), values.data()));
    return values;
  }

  Numbers mean_gradient(const Numbers& x) {
    set("formulation", "rn");
    require(bmoll_evaluate(get(), std::ssize(x), x.data(), result()));
    return field("gradients");
  }

  double solve(const char* formulation) {
    set("formulation", formulation);
    require(bmoll_solve(get(), result()));
    return field("value").at(0);
  }

 private:
  std::shared_ptr<bmoll_problem> problem_{bmoll_problem_new(), bmoll_problem_free};
  std::shared_ptr<bmoll_result> result_{bmoll_result_new(), bmoll_result_free};
};

Problem plugin(const std::string& name, const Parameters& parameters = {}) {
  return {BMOLL_BINARY_DIR "/plugins/" + name + ".so", parameters};
}

Problem model(const std::string& name, const Parameters& parameters = {}) {
  return {BMOLL_SOURCE_DIR "/examples/" + name + ".yaml", parameters};
}

void expect_near(const Numbers& found, const Numbers& expected, double tolerance) {
  BOOST_REQUIRE_EQUAL(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    BOOST_CHECK_SMALL((found[i] - expected[i]) / (1 + std::abs(expected[i])), tolerance);
  }
}

void expect_same(Problem compiled, Problem written) {
  for (const char* name : {"upper_min", "upper_max", "upper_start", "upper_block_scalar",
                           "lower_min", "lower_max", "lower_start"}) {
    BOOST_TEST(compiled.described(name) == written.described(name), name);
  }
  Numbers x = written.described("upper_start"), y = written.described("lower_start");
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += 0.3 * std::sin(3 * i + 1);
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += 2 * std::cos(5 * i + 2);
  for (const int32_t level : {BMOLL_UPPER, BMOLL_LOWER}) {
    expect_near(compiled.objectives(level, x, y), written.objectives(level, x, y), 1e-12);
  }
  expect_near(compiled.mean_gradient(x), written.mean_gradient(x), 1e-5);

  compiled.require(bmoll_check(compiled.get(), compiled.result()));
  for (int64_t k = 0; k < bmoll_result_count(compiled.result()); ++k) {
    const std::string severity = bmoll_result_text(compiled.result(), k, "severity", 0);
    BOOST_TEST(severity != "error", bmoll_result_text(compiled.result(), k, "message", 0));
  }
}

}  // namespace

BOOST_AUTO_TEST_CASE(each_plugin_equals_its_model) {
  std::vector<std::string> names{"sp1", "chain"};
#ifdef BMOLL_HAS_FORTRAN
  names.emplace_back("jos1");
#endif
  for (const std::string& name : names) {
    for (const Parameters& size :
         std::vector<Parameters>{{}, {{"n", 1}}, {{"n", 2}}, {{"n", 19}}}) {
      BOOST_TEST_CONTEXT(name) { expect_same(plugin(name, size), model(name, size)); }
    }
  }
  expect_same(plugin("gkv1"), model("gkv1"));
  expect_same(plugin("gkv1", {{"dense", 1}}), model("gkv1_dense"));
  expect_same(plugin("gkv1", {{"dense", 1}, {"n", 3}}), model("gkv1_dense", {{"n", 3}}));
  expect_same(plugin("fair_ridge"), model("fair_ridge"));
}

BOOST_AUTO_TEST_CASE(separable_gkv1_is_a_sum_of_copies) {
  expect_near({plugin("gkv1", {{"n", 6}}).solve("ra")}, {6 * -49.0 / 12}, 1e-6);
}

BOOST_AUTO_TEST_CASE(chain_computes_cosh_to_rounding_until_it_overflows) {
  Problem chain = plugin("chain", {{"n", 1}});
  for (int k = -400; k <= 400; ++k) {
    const double gap = 1.1e-5 * k * k * k;
    expect_near({chain.objectives(BMOLL_LOWER, {0}, {gap})[0]}, {std::cosh(gap)}, 1e-15);
  }
  for (const double gap : {720.0, -2000.0, 1e60}) {
    BOOST_TEST(std::isnan(chain.objectives(BMOLL_LOWER, {0}, {gap})[0]));
  }
}

BOOST_AUTO_TEST_CASE(chain_gives_one_answer_on_any_number_of_threads) {
  Problem chain = plugin("chain", {{"n", 600}});
  chain.set("threads", "1");
  const double alone = chain.solve("rn");
  chain.set("threads", "3");
  BOOST_TEST(chain.solve("rn") == alone);
}

BOOST_AUTO_TEST_CASE(mini_batches_follow_the_seed_and_approach_the_full_optimum) {
  Problem full = model("fair_ridge");
  const double best = full.solve("rn");
  full.mean_gradient(full.described("upper_start"));
  const double first = full.field("value").at(0);

  Problem batches = plugin("fair_ridge");
  batches.set("max_iterations", "1000");
  const double reached = batches.solve("rn");
  BOOST_TEST(reached >= best - 1e-6);
  BOOST_TEST(reached < (first + best) / 2);
  BOOST_TEST(batches.solve("rn") == reached);
  batches.set("seed", "2");
  BOOST_TEST(batches.solve("rn") != reached);
}

BOOST_AUTO_TEST_CASE(a_bad_size_is_refused) {
  for (const char* name : {"sp1", "gkv1", "chain"}) {
    for (const double n : {0.0, 2.5, 1e12}) {
      Problem problem = plugin(name);
      bmoll_set_parameter(problem.get(), "n", n);
      BOOST_TEST(bmoll_describe(problem.get(), problem.result()) == BMOLL_ERROR_INPUT);
    }
  }
}
