#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <string>
#include <string_view>

#include "tests/support/models.hpp"

namespace bmoll::testing {

inline void expect_near(double got, double wanted, double tolerance = 1e-6) {
  BOOST_TEST(std::abs(got - wanted) <= tolerance * std::max(1.0, std::abs(wanted)),
             "got " << got << ", which is " << got - wanted << " from " << wanted);
}

inline void expect_status(const Result& result, Status status, std::string_view says = "") {
  BOOST_TEST(to_string(result.status) == to_string(status), to_string(result.formulation)
                                                                << " " << to_string(result.status)
                                                                << ": " << result.message);
  BOOST_TEST(result.message.find(says) != std::string::npos, result.message);
}

inline void expect_optimum(const Result& result, double value, double tolerance = 1e-6) {
  expect_status(result, Status::converged);
  BOOST_REQUIRE(result.values.size() == 1);
  expect_near(result.values[0], value, tolerance);
}

/// A model from its parts, each in YAML's flow style. `more` holds further keys of the level.
struct Sketch {
  std::string x, upper, y, lower;
  std::string upper_more = "", lower_more = "";

  [[nodiscard]] std::shared_ptr<const Problem> problem() const {
    return compile("upper: {variables: {x: " + x + "}, minimize: " + quoted(upper) + ", " +
                   upper_more + "}\nlower: {variables: {y: " + y + "}, minimize: " + quoted(lower) +
                   ", " + lower_more + "}\n");
  }

 private:
  /// Semicolons part the objectives.
  static std::string quoted(const std::string& objectives) {
    std::string list = "['";
    for (const char letter : objectives) list += letter == ';' ? "', '" : std::string(1, letter);
    return list + "']";
  }
};

}  // namespace bmoll::testing
