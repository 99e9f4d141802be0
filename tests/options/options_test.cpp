#include "core/options.hpp"

#include <bit>
#include <cmath>
#include <random>

#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "tests/dsl/read/refusal.hpp"

using namespace bmoll;

namespace {

Options with(std::string_view name, std::string_view value) {
  Options options;
  set_option(options, name, value);
  return options;
}

void refused(std::string_view name, std::string_view value, std::string_view part) {
  check_refused([&] { with(name, value); }, {part});
}

double number(std::string_view text) { return parse_number(text).value_or(NAN); }

}  // namespace

BOOST_AUTO_TEST_CASE(numbers_are_read_as_people_type_them) {
  BOOST_TEST(number("+3.") == 3);
  BOOST_TEST(number(".5") == 0.5);
  BOOST_TEST(number("1d-3") == 1e-3);
  BOOST_TEST(number("010") == 10);
  BOOST_TEST(number(" −2.5E−1\u00A0") == -0.25);
  BOOST_TEST(number("-.inf") == -INFINITY);
  BOOST_TEST(number("Infinity") == INFINITY);
  BOOST_TEST(number("1e-400") == 0);
  BOOST_TEST(number("0." + std::string(400, '0') + "1") == 0);
  for (const char* bad : {"", "-", ".", "nan", "-nan", ".nan", "nan(1)", "1e999", "0.001e999",
                          "1,5", "0x10", "1e", "--1", "+-1", "1 2", "1_000", "d3", "5%"}) {
    BOOST_CHECK_MESSAGE(!parse_number(bad), bad);
  }
}

BOOST_AUTO_TEST_CASE(every_double_survives_being_written) {
  std::mt19937_64 bits(1);
  int changed = 0;
  for (int i = 0; i < 20000; ++i) {
    const auto value = std::bit_cast<double>(i % 10 == 0 ? bits() >> 13 : bits());
    if (!std::isnan(value) && number(format_number(value)) != value) ++changed;
  }
  BOOST_TEST(changed == 0);
  BOOST_TEST(format_number(0.1) == "0.1");
  BOOST_TEST(format_number(1000000) == "1000000");
}

BOOST_AUTO_TEST_CASE(only_a_near_name_is_suggested) {
  const std::vector<std::string> known = {"size", "min", "max", "start", "tolerance", "y"};
  BOOST_TEST(did_you_mean("strat", known) == "did you mean 'start'?");
  BOOST_TEST(did_you_mean("MAX", known) == "did you mean 'max'?");
  BOOST_TEST(did_you_mean("tol", known) == "did you mean 'tolerance'?");
  BOOST_TEST(did_you_mean("yy", known) == "did you mean 'y'?");
  BOOST_TEST(did_you_mean("colour", known).empty());
  BOOST_TEST(did_you_mean("q", known).empty());
}

BOOST_AUTO_TEST_CASE(each_option_sets_itself_alone_and_reads_back) {
  const std::vector<std::pair<std::string, std::string>> changes = {
      {"formulation", "cvar"},
      {"method", "bsg"},
      {"tolerance", "0.001"},
      {"max_iterations", "0"},
      {"time_limit", "2.5"},
      {"seed", "9223372036854775807"},
      {"threads", "2"},
      {"starts", "3"},
      {"random_start", "true"},
      {"history", "none"},
      {"weights", "500"},
      {"batch", "10"},
      {"dirichlet", "2,0.5"},
      {"scenarios", "0.2,0.8:0.3; 1,0:0.7"},
      {"cvar_level", "0"},
      {"front_points", "40"},
      {"step", "fixed"},
      {"step_size", "0.5"},
      {"lower_step", "decaying"},
      {"lower_step_size", "0.25"},
      {"lower_max_iterations", "7"},
      {"accuracy_threshold", "0.3"},
      {"linear_solver", "cg"},
      {"gradient_noise", "2"},
      {"hessian_noise", "0.2"}};
  BOOST_TEST(changes.size() == option_table().size());
  for (const auto& [name, value] : changes) {
    Options options = with(name, value);
    for (const OptionInfo& other : option_table()) {
      BOOST_TEST(get_option(options, other.name) ==
                 (other.name == name ? value : get_option({}, other.name)));
    }
    set_option(options, name, get_option({}, name));
    BOOST_TEST(get_option(options, name) == get_option({}, name));
  }
}

BOOST_AUTO_TEST_CASE(values_may_be_typed_loosely) {
  BOOST_CHECK(with("max_iterations", " 1e3 ").max_iterations == 1000);
  BOOST_CHECK(with("formulation", "RA").formulation == Formulation::ra);
  BOOST_CHECK(with("linear_solver", "sparse").linear_solver == LinearSolver::sparse);
  BOOST_CHECK(with("random_start", "Yes").random_start);
  BOOST_TEST(with("dirichlet", "[2, 5]").dirichlet == (std::vector{2.0, 5.0}));
  BOOST_TEST(to_string(Formulation::rn) == "rn");
}

BOOST_AUTO_TEST_CASE(scenarios_are_normalized) {
  const Options options = with("scenarios", "0.333333,0.333333,0.333333; 1/3,2/3,0; 0,0,1;");
  BOOST_REQUIRE(options.scenarios.size() == 3);
  BOOST_TEST(std::abs(options.scenarios[0].weights[0] - 1.0 / 3) < 1e-15);
  BOOST_TEST(options.scenarios[1].weights[1] == 2.0 / 3);
  BOOST_TEST(options.scenarios[2].probability == 1.0 / 3);
  const std::string text = get_option(options, "scenarios");
  BOOST_TEST(get_option(with("scenarios", text), "scenarios") == text);
}

BOOST_AUTO_TEST_CASE(bad_values_are_refused_with_their_cause) {
  refused("tolerence", "1e-3", "did you mean 'tolerance'?");
  refused("tolerance", "0,001", "decimal comma (0.001)");
  refused("tolerance", "1", "(0, 1)");
  refused("tolerance", "nan", "(0, 1)");
  refused("cvar_level", "1", "[0, 1)");
  refused("gradient_noise", "inf", "at least 0");
  refused("max_iterations", "1.000", "plain digits");
  refused("max_iterations", "2.5", "whole number");
  refused("max_iterations", "1,000,000", "thousands");
  refused("max_iterations", "-1", "at least 0");
  refused("weights", "1", "from 2");
  refused("weights", "1e30", "limit");
  refused("step", "armjio", "did you mean 'armijo'?");
  refused("dirichlet", "0,5,0,5", "decimal comma");
  refused("scenarios", "0.5,0.6", "sum to 1.1");
  refused("scenarios", "1,0:0.5; 0,1:0.6", "probabilities sum");
  refused("scenarios", "1,0:1; 0,1", "or none");
  refused("scenarios", "1,0; 0,0,1", "same number");
  refused("scenarios", "1.5,-0.5", "at least 0");
  refused("scenarios", "1,0:0,5; 0,1:0,5", "decimal comma");
}

BOOST_AUTO_TEST_CASE(a_refusal_leaves_the_options_alone) {
  Options options = with("dirichlet", "2,5");
  BOOST_CHECK_THROW(set_option(options, "dirichlet", "3,x"), InputError);
  BOOST_TEST(get_option(options, "dirichlet") == "2,5");
}
