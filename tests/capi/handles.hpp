#pragma once

#include <bmoll.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace capi_test {

using Numbers = std::vector<double>;

struct Result {
  std::shared_ptr<bmoll_result> handle{bmoll_result_new(), bmoll_result_free};

  operator bmoll_result*() const { return handle.get(); }
  [[nodiscard]] int64_t count() const { return bmoll_result_count(*this); }
  [[nodiscard]] double number(const char* field, int64_t record = 0) const {
    return bmoll_result_number(*this, record, field);
  }
  [[nodiscard]] std::string text(const char* field, int64_t record = 0, int64_t index = 0) const {
    const char* found = bmoll_result_text(*this, record, field, index);
    BOOST_REQUIRE_MESSAGE(found != nullptr, bmoll_result_error(*this));
    return found;
  }
  [[nodiscard]] Numbers array(const char* field, int64_t record = 0) const {
    int64_t rows = 0;
    int64_t columns = 0;
    BOOST_REQUIRE(bmoll_result_shape(*this, record, field, &rows, &columns) == BMOLL_OK);
    Numbers values(rows * columns);
    BOOST_REQUIRE(bmoll_result_array(*this, record, field, rows * columns, values.data()) ==
                  BMOLL_OK);
    return values;
  }
};

struct Problem {
  std::shared_ptr<bmoll_problem> handle{bmoll_problem_new(), bmoll_problem_free};

  operator bmoll_problem*() const { return handle.get(); }
  [[nodiscard]] std::string error() const { return bmoll_problem_error(*this); }
  void ok(int32_t code) const { BOOST_REQUIRE_MESSAGE(code == BMOLL_OK, error()); }
  void refused(int32_t code, const std::string& words) const {
    BOOST_TEST(code == BMOLL_ERROR_INPUT);
    BOOST_TEST(error().find(words) != std::string::npos,
               "'" << error() << "' lacks '" << words << "'");
  }
  Result run(int32_t (*call)(bmoll_problem*, bmoll_result*)) const {
    Result result;
    ok(call(*this, result));
    return result;
  }
  Result solve(const char* formulation) const {
    ok(bmoll_set_option(*this, "formulation", formulation));
    return run(bmoll_solve);
  }
  [[nodiscard]] Result evaluate(const Numbers& x) const {
    Result result;
    ok(bmoll_evaluate(*this, std::ssize(x), x.data(), result));
    return result;
  }
};

inline void check_says(const std::string& text, const std::string& words) {
  BOOST_TEST(text.find(words) != std::string::npos, "'" << text << "' lacks '" << words << "'");
}

inline void check_close(const Numbers& found, const Numbers& expected, double tolerance) {
  BOOST_REQUIRE_EQUAL(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i)
    BOOST_CHECK_SMALL(found[i] - expected[i], tolerance);
}

inline void check_converged(const Result& result, double value, double tolerance = 1e-7) {
  BOOST_TEST(bmoll_result_status(result, 0) == BMOLL_CONVERGED, result.text("message"));
  BOOST_CHECK_SMALL(result.number("value") - value, tolerance);
}

inline Problem load_text(const std::string& text) {
  Problem problem;
  problem.ok(bmoll_load_model_text(problem, text.c_str(), nullptr));
  return problem;
}

}  // namespace capi_test
