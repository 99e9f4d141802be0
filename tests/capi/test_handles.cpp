#include <algorithm>
#include <array>
#include <cfenv>
#include <filesystem>
#include <fstream>
#include <new>
#include <thread>

#include "tests/capi/springs.hpp"

using namespace capi_test;

namespace {

const char* const sp1_path = BMOLL_SOURCE_DIR "/examples/sp1.yaml";

Problem sp1() {
  Problem p;
  p.ok(bmoll_load(p, sp1_path));
  return p;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(handles)

BOOST_AUTO_TEST_CASE(a_result_gives_every_part) {
  const Result r = sp1().run(bmoll_solve);
  BOOST_REQUIRE_EQUAL(r.count(), 3);
  BOOST_TEST(r.text("formulation", 2) == "ra");
  BOOST_TEST(r.text("status", 2) == "converged");
  check_close(r.array("values", 2), {-0.1875}, 1e-8);
  check_close(r.array("x", 2), {-1.5}, 1e-5);
  check_close(r.array("y", 2), {0.75}, 1e-5);
  check_close(r.array("weights", 2), {0, 1}, 1e-6);
  check_close(r.array("lower_values", 2), {11.3125, 10.125}, 1e-4);
  BOOST_TEST(r.array("y", 1).empty());
  BOOST_CHECK_SMALL(r.array("history_value", 2).back() + 0.1875, 1e-6);
  BOOST_TEST(r.array("history_seconds", 2).size() == r.array("history_iteration", 2).size());

  double x[2] = {7, 7};
  BOOST_TEST(bmoll_result_array(r, 0, "x", 2, x) == BMOLL_ERROR_INPUT);
  BOOST_TEST(x[0] == 7);
  BOOST_TEST(std::isnan(r.number("vaule")));
  check_says(bmoll_result_error(r), "did you mean 'value'");
  BOOST_TEST(bmoll_result_status(r, 3) == BMOLL_ERROR_INPUT);
  BOOST_TEST(bmoll_result_text(r, 0, "x", 0) == nullptr);
}

BOOST_AUTO_TEST_CASE(responses_and_raw_objectives_match_the_closed_form) {
  const Problem p = sp1();
  const Result r;
  const double x = 1;
  p.ok(bmoll_respond(p, 1, &x, 2, 3, nullptr, r));
  check_close(r.array("weights"), {0, 1, 0.5, 0.5, 1, 0}, 1e-15);
  check_close(r.array("y"), {2, 5.0 / 3, 1}, 1e-8);
  check_close(r.array("upper_values"), {4.5, 4, 3}, 1e-8);
  const double weights[] = {0.5, 0.6};
  p.refused(bmoll_respond(p, 1, &x, 2, 1, weights, r), "sum to 1");
  BOOST_TEST(r.array("y").size() == 3);

  Numbers values(2);
  const double y = 5;
  p.ok(bmoll_objectives(p, BMOLL_LOWER, 1, &x, 1, &y, 2, values.data()));
  check_close(values, {16, 20}, 1e-12);
  p.refused(bmoll_objectives(p, BMOLL_UPPER, 1, &x, 1, &y, 2, values.data()), "needs 1 entry");
}

BOOST_AUTO_TEST_CASE(parameters_work_before_and_after_loading) {
  const Problem p;
  p.ok(bmoll_set_parameter_text(p, "n", "2e1"));
  p.ok(bmoll_load_model(p, sp1_path));
  check_converged(p.solve("ra"), -3.75);
  p.refused(bmoll_set_parameter(p, "m", 2), "no parameter 'm'");
  p.refused(bmoll_set_parameter_text(p, "n", "2,5"), "not a number");
  const Numbers start(20, 0.5);
  p.ok(bmoll_set_start(p, BMOLL_UPPER, 20, start.data()));
  check_close(p.run(bmoll_describe).array("upper_start"), start, 0.0);

  p.ok(bmoll_set_parameter(p, "n", 2));
  p.refused(bmoll_solve(p, Result()), "start was set for 20");
  p.ok(bmoll_set_start(p, BMOLL_UPPER, 2, start.data()));
  const Result about = p.run(bmoll_describe);
  BOOST_TEST(about.number("m") == 2);
  BOOST_TEST(about.number("parameter_values") == 2);
  BOOST_TEST(about.text("files") == sp1_path);
  p.refused(bmoll_load(p, sp1_path), "has a problem already");
  p.refused(bmoll_set_name(p, "other"), "cannot be redefined");
}

BOOST_AUTO_TEST_CASE(data_from_memory_replaces_a_file) {
  const char* model = R"(
data: {A: {file: absent.csv}, b: [0, 0]}
upper: {variables: {x: {size: 3}}, minimize: 'dot(x, x) + dot(b, y)'}
lower: {variables: {y: {size: 2}}, minimize: 'sum(i in 1..2, (y[i] - dot(A[i], x))^2)'}
solver: {seed: 5, tolerance: 1e-7})";
  const Problem p;
  p.ok(bmoll_set_option(p, "seed", "9"));
  p.refused(bmoll_load_model_text(p, model, "given.yaml"), "given.yaml:2:");
  const double matrix[] = {1, 2, 3, 4, 5, 6};
  const double b[] = {0, 1};
  p.ok(bmoll_set_data(p, "A", 2, 3, matrix));
  p.ok(bmoll_load_model_text(p, model, nullptr));
  p.ok(bmoll_set_data(p, "b", 2, 0, b));
  p.refused(bmoll_set_data(p, "c", 2, 0, b), "no data 'c'");
  check_close(p.evaluate({0, 0, 0}).array("gradients"), {2, 4, 6}, 1e-6);
  const int64_t rows[] = {1, 0, 1};
  const int64_t columns[] = {2, 0, 2};
  p.ok(bmoll_set_sparse_data(p, "A", 2, 3, 3, rows, columns, matrix));
  check_close(p.evaluate({0, 0, 0}).array("gradients"), {0, 0, 4}, 1e-6);
  p.refused(bmoll_set_sparse_data(p, "A", 2, 2, 3, rows, columns, matrix), "is at (1, 2)");
  p.refused(bmoll_set_sparse_data(p, "A", 2, 3, 3, rows, nullptr, matrix), "column indices");
  BOOST_TEST(bmoll_get_option(p, "seed") == std::string("9"));
  BOOST_TEST(std::stod(bmoll_get_option(p, "tolerance")) == 1e-7);
}

BOOST_AUTO_TEST_CASE(options_come_from_the_table) {
  const Problem p;
  const Result table;
  BOOST_REQUIRE_EQUAL(bmoll_list_options(table), BMOLL_OK);
  BOOST_TEST(table.count() > 20);
  for (int64_t k = 0; k < table.count(); ++k) {
    const std::string name = table.text("name", k);
    p.ok(bmoll_set_option(p, name.c_str(), table.text("default", k).c_str()));
    BOOST_TEST(bmoll_get_option(p, name.c_str()) == table.text("default", k));
  }
  p.refused(bmoll_set_option(p, "tolerence", "1"), "tolerance");
  BOOST_TEST(bmoll_get_option(p, "tolerence") == nullptr);
}

BOOST_AUTO_TEST_CASE(a_study_is_a_record_per_run) {
  const std::string path = BMOLL_BINARY_DIR "/capi_study.yaml";
  std::ofstream(path) << "problem: " << sp1_path << "\ntrials: 3\nsweep: {batch: [10, 20]}\n";
  const Result r;
  BOOST_REQUIRE_MESSAGE(bmoll_read_study(r, path.c_str()) == BMOLL_OK, bmoll_result_error(r));
  BOOST_TEST(r.count() == 2);
  BOOST_TEST(r.number("trials") == 3);
  BOOST_TEST(r.text("swept_values", 1) == "20");
  std::filesystem::remove(path);
  BOOST_TEST(bmoll_read_study(r, path.c_str()) == BMOLL_ERROR_INPUT);
}

BOOST_AUTO_TEST_CASE(progress_can_stop_a_run) {
  const Problem p = Springs{}.define();
  p.ok(bmoll_set_progress(
      p,
      [](int32_t formulation, int64_t iteration, double, double, double, void*) {
        return formulation == BMOLL_RN && iteration >= 1 ? 1 : 0;
      },
      nullptr));
  const Result r = p.solve("rn");
  BOOST_TEST(bmoll_result_status(r, 0) == BMOLL_INTERRUPTED);
  BOOST_TEST(r.array("x").size() == 2);
}

BOOST_AUTO_TEST_CASE(a_score_is_an_evaluation_without_its_gradient) {
  const Problem p = sp1();
  const double x = -1.5;
  const Result r;
  p.ok(bmoll_set_option(p, "formulation", "ra"));
  p.ok(bmoll_score(p, 1, &x, r));
  BOOST_TEST(std::abs(r.number("value") + 0.1875) < 1e-9);
  BOOST_TEST(r.array("gradients").empty());
}

BOOST_AUTO_TEST_CASE(null_is_an_error) {
  const Problem p = sp1();
  BOOST_TEST(bmoll_solve(nullptr, Result()) == BMOLL_ERROR_INPUT);
  BOOST_TEST(bmoll_add_objective(nullptr, 0, "", 0) == BMOLL_ERROR_INPUT);
  BOOST_TEST(bmoll_result_count(nullptr) == BMOLL_ERROR_INPUT);
  BOOST_TEST(bmoll_result_status(nullptr, 0) == BMOLL_ERROR_INPUT);
  BOOST_TEST(bmoll_problem_copy(nullptr) == nullptr);
  check_says(bmoll_problem_error(nullptr), "NULL");
  check_says(bmoll_result_error(nullptr), "NULL");
  p.refused(bmoll_solve(p, nullptr), "NULL");
  p.refused(bmoll_evaluate(p, 1, nullptr, Result()), "x is NULL");
  p.refused(bmoll_set_option(p, nullptr, "1"), "NULL");
  bmoll_problem_free(nullptr);
  bmoll_result_free(nullptr);
}

BOOST_AUTO_TEST_CASE(no_exception_crosses_the_boundary) {
  Springs springs;
  springs.meddle = [](const std::string&, const double*, double*) -> int32_t {
    throw std::bad_alloc();
  };
  const Problem p = springs.define();
  BOOST_TEST(bmoll_solve(p, Result()) == BMOLL_ERROR_MEMORY);
  BOOST_TEST(p.error() == "out of memory");
}

#ifdef __GLIBC__
BOOST_AUTO_TEST_CASE(traps_are_masked_and_restored) {
  Springs springs;
  springs.y_unit = 1e-6;  // The first differences then overflow.
  springs.gradients = false;
  const Problem p = springs.define();
  const Result r;
  std::feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  const int before = fegetexcept();
  const int32_t code = bmoll_solve(p, r);
  const int raised = std::fetestexcept(FE_ALL_EXCEPT);
  BOOST_TEST(fedisableexcept(FE_ALL_EXCEPT) == before);
  BOOST_TEST(raised == 0);
  BOOST_TEST(code == BMOLL_OK);
}
#endif

BOOST_AUTO_TEST_CASE(handles_are_freed_in_any_order) {
  std::array order = {0, 1, 2};
  do {
    Springs springs;
    auto token = std::make_shared<int>();
    const std::weak_ptr<int> user_data = token;
    springs.meddle = [held = std::move(token)](const std::string&, const double*, double*) {
      return 0;
    };
    std::array<Problem, 2> problems = {springs.define(), Problem()};
    springs.meddle = nullptr;
    Result result = problems[0].evaluate({0, 0});
    const double value = result.number("value");
    problems[1].handle.reset(bmoll_problem_copy(problems[0]), bmoll_problem_free);
    for (const int freed : order) {
      freed == 2 ? result.handle.reset() : problems[freed].handle.reset();
      BOOST_TEST(user_data.expired() == (!problems[0].handle && !problems[1].handle));
      if (result.handle) BOOST_TEST(result.number("value") == value);
      for (const Problem& p : problems) {
        if (p.handle) BOOST_TEST(p.evaluate({0, 0}).number("value") == value);
      }
    }
  } while (std::next_permutation(order.begin(), order.end()));
}

BOOST_AUTO_TEST_CASE(separate_handles_solve_at_once) {
  Springs springs;
  springs.flags = BMOLL_THREAD_SAFE;
  const Problem plugin;
  plugin.ok(bmoll_load(plugin, TEST_PLUGINS "/sound.so"));
  const std::array originals = {springs.define(), springs.model(), plugin};
  const char* formulations[] = {"opt", "rn", "ra"};
  Numbers expected;
  for (int k = 0; k < 9; ++k) {
    expected.push_back(originals[k / 3].solve(formulations[k % 3]).number("value"));
  }
  Numbers found(11, NAN);
  std::vector<std::thread> threads;
  threads.reserve(found.size());
  for (int k = 0; k < 11; ++k) {
    threads.emplace_back([&, k] {
      // The last two load their own, to have the readers and the loader run at once too.
      bmoll_problem* p = k < 9 ? bmoll_problem_copy(originals[k / 3]) : bmoll_problem_new();
      if (k >= 9) bmoll_load(p, k == 9 ? sp1_path : TEST_PLUGINS "/sound.so");
      const Result r;
      bmoll_set_option(p, "formulation", formulations[k % 3]);
      bmoll_solve(p, r);
      bmoll_problem_free(p);
      found[k] = r.number("value");
    });
  }
  for (std::thread& thread : threads) thread.join();
  expected.insert(expected.end(), {sp1().solve("opt").number("value"), expected[7]});
  BOOST_TEST(found == expected, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_SUITE_END()
