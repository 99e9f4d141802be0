#include <atomic>
#include <set>
#include <thread>

#include "tests/capi/springs.hpp"

using namespace capi_test;

namespace {

/// Solves and evaluates under every formulation, and compares with the same problem as a model.
void check_like_model(const Springs& springs) {
  const Problem callbacks = springs.define();
  const Problem model = springs.model();
  const double sign = springs.negated ? -1 : 1;
  const Result expected = model.evaluate({0.3, -0.4});
  const Result found = callbacks.evaluate({0.3 * springs.x_unit, -0.4 * springs.x_unit});
  BOOST_REQUIRE_EQUAL(found.count(), 3);
  for (int64_t k = 0; k < 3; ++k) {
    Numbers gradient = found.array("gradients", k);
    for (double& entry : gradient) entry *= sign * springs.x_unit;
    BOOST_TEST_CONTEXT(found.text("formulation", k)) {
      check_close(gradient, expected.array("gradients", k), 2e-6);
    }
  }
  for (const char* formulation : {"opt", "rn", "ra"}) {
    BOOST_TEST_CONTEXT(formulation) {
      // The two means are on different nodes, each good to the option `tolerance`.
      const double accuracy = std::string(formulation) == "rn" ? 1e-6 : 1e-7;
      check_converged(callbacks.solve(formulation), sign * model.solve(formulation).number("value"),
                      accuracy);
    }
  }
}

Springs values_only() {
  Springs springs;
  springs.gradients = false;
  springs.hessian = springs.mixed = springs.jacobians = Form::absent;
  return springs;
}

/// Minimizes the distance from y to (3, 4), where the follower copies x.
Problem copycat(double min = -INFINITY, int upper_objectives = 1) {
  Problem p;
  p.ok(bmoll_add_variables(p, BMOLL_UPPER, "x", 2, min, INFINITY, 0));
  p.ok(bmoll_add_variables(p, BMOLL_LOWER, "y", 2, -INFINITY, INFINITY, 0));
  for (int j = 0; j < upper_objectives; ++j) {
    p.ok(bmoll_add_objective(p, BMOLL_UPPER, nullptr, BMOLL_MINIMIZE));
  }
  p.ok(bmoll_add_objective(p, BMOLL_LOWER, nullptr, BMOLL_MINIMIZE));
  p.ok(bmoll_set_objective_values(
      p, BMOLL_UPPER,
      [](int64_t, const double*, int64_t, const double* y, uint64_t, double* f, void*) {
        f[0] = std::pow(y[0] - 3, 2) + std::pow(y[1] - 4, 2);
        return 0;
      }));
  p.ok(bmoll_set_objective_values(
      p, BMOLL_LOWER,
      [](int64_t, const double* x, int64_t, const double* y, uint64_t, double* f, void*) {
        f[0] = std::pow(y[0] - x[0], 2) + std::pow(y[1] - x[1], 2);
        return 0;
      }));
  return p;
}

Result solve_meddled(const std::string& callback, int32_t code, double last_entry) {
  Springs springs;
  springs.meddle = [=](const std::string& name, const double*, double* out) {
    if (name != callback) return 0;
    out[5] = last_entry;
    return code;
  };
  return springs.define().solve("rn");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(callbacks)

BOOST_AUTO_TEST_CASE(every_form_of_hessian_gives_the_models_answer) {
  for (const bool gradients : {true, false}) {
    for (const Form form :
         {Form::absent, Form::dense, Form::sparse, Form::pattern, Form::product}) {
      Springs springs;
      springs.gradients = gradients;
      springs.hessian = springs.mixed = form;
      springs.negated = form == Form::sparse || form == Form::absent;
      BOOST_TEST_CONTEXT("form " << static_cast<int>(form) << ", gradients " << gradients) {
        check_like_model(springs);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(values_are_enough_in_any_units) {
  for (const double x_unit : {1e-6, 1e6}) {
    for (const double y_unit : {1e-6, 1e6}) {
      Springs springs = values_only();
      springs.x_unit = x_unit;
      springs.y_unit = y_unit;
      BOOST_TEST_CONTEXT("units " << x_unit << ", " << y_unit) { check_like_model(springs); }
    }
  }
}

BOOST_AUTO_TEST_CASE(lower_constraints_work_with_and_without_jacobians) {
  for (const Form form : {Form::dense, Form::pattern, Form::absent}) {
    Springs springs = form == Form::absent ? values_only() : Springs{};
    springs.constrained = true;
    springs.jacobians = form;
    if (form == Form::pattern) springs.hessian = springs.mixed = form;
    BOOST_TEST_CONTEXT("form " << static_cast<int>(form)) { check_like_model(springs); }
  }
  Springs springs;
  springs.constrained = true;
  const Result result = springs.define().solve("opt");
  BOOST_TEST(result.text("active_names") == "ball");
  BOOST_TEST(result.array("active_multipliers")[0] > 0);
}

BOOST_AUTO_TEST_CASE(a_large_lower_level_without_a_hessian_is_solved_by_products) {
  Springs exact;
  exact.m = 400;
  exact.hessian = Form::sparse;
  Springs differenced = exact;
  differenced.hessian = differenced.mixed = Form::absent;
  const auto gradient = [](const Problem& p) {
    p.ok(bmoll_set_option(p, "formulation", "rn"));
    p.ok(bmoll_set_option(p, "weights", "2"));
    return p.evaluate({0.2, 0.1}).array("gradients");
  };
  BOOST_TEST(differenced.define().run(bmoll_describe).text("hessian_form") == "products");
  check_close(gradient(differenced.define()), gradient(exact.define()), 1e-4);
}

BOOST_AUTO_TEST_CASE(linear_constraints_are_data_at_either_level) {
  for (const int32_t level : {BMOLL_UPPER, BMOLL_LOWER}) {
    const Problem p = copycat();
    const double matrix[] = {1, 1, 1, -1};
    const double min[] = {-5, 0};
    const double max[] = {1, 0};
    p.ok(bmoll_add_linear_constraints(p, level, "c", 2, BMOLL_DENSE, nullptr, nullptr, matrix, min,
                                      max));
    const Result result = level == BMOLL_UPPER ? p.solve("opt") : p.evaluate({3, 4});
    BOOST_CHECK_SMALL(result.number("value") - 2.5 * 2.5 - 3.5 * 3.5, 1e-6);
    check_close(result.array("y"), {0.5, 0.5}, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_ball_may_be_a_constraint_or_a_projection) {
  const Problem by_constraint = copycat();
  by_constraint.ok(
      bmoll_add_constraints(by_constraint, BMOLL_UPPER, nullptr, 1, BMOLL_CONVEX_INEQUALITY));
  by_constraint.ok(bmoll_set_constraint_values(
      by_constraint, BMOLL_UPPER,
      [](int64_t, const double* x, int64_t m, const double*, uint64_t, double* c, void*) {
        c[0] = x[0] * x[0] + x[1] * x[1] - 1;
        return m == 0 ? 0 : 2;
      }));
  const Problem by_projection = copycat();
  by_projection.ok(bmoll_set_projection(
      by_projection,
      [](int64_t, const double* x, int64_t, const double*, uint64_t, double* out, void*) {
        for (int i = 0; i < 2; ++i) out[i] = x[i] / std::max(1.0, std::hypot(x[0], x[1]));
        return 0;
      }));
  for (const Problem& p : {by_constraint, by_projection}) {
    check_converged(p.solve("opt"), 16, 1e-5);
    Numbers x = {-6, 8};
    p.ok(bmoll_project(p, 2, x.data(), x.data()));
    check_close(x, {-0.6, 0.8}, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(differences_stay_within_bounds) {
  const Problem p = copycat(5);
  p.ok(bmoll_set_objective_values(
      p, BMOLL_UPPER,
      [](int64_t, const double* x, int64_t, const double* y, uint64_t, double* f, void*) {
        f[0] = y[0] + std::exp(x[1] - 5);
        return x[0] < 5 || x[1] < 5 ? int32_t{BMOLL_FATAL} : 0;
      }));
  check_close(p.evaluate({5, 5}).array("gradients"), {1, 1}, 1e-8);
  check_converged(p.solve("opt"), 6);
}

BOOST_AUTO_TEST_CASE(two_upper_objectives_give_a_front) {
  const Problem p = copycat(-INFINITY, 2);
  check_says(p.solve("opt").text("message"), "upper objectives callback gave NaN in out[1]");
  p.ok(bmoll_set_objective_values(
      p, BMOLL_UPPER,
      [](int64_t, const double* x, int64_t, const double* y, uint64_t, double* f, void*) {
        f[0] = std::pow(y[0] - 3, 2) + std::pow(y[1] - 4, 2);
        f[1] = x[0] * x[0] + x[1] * x[1];
        return 0;
      }));
  p.ok(bmoll_set_option(p, "front_points", "8"));
  const Result result = p.solve("opt");
  const Numbers values = result.array("front_values");
  const Numbers x = result.array("front_x");
  BOOST_TEST(values.size() >= 12);
  for (std::size_t k = 0; k < values.size(); k += 2) {
    BOOST_CHECK_SMALL(std::sqrt(std::abs(values[k])) + std::sqrt(std::abs(values[k + 1])) - 5,
                      1e-4);
    BOOST_CHECK_SMALL(x[k] * x[k] + x[k + 1] * x[k + 1] - values[k + 1], 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_faulty_callback_is_named) {
  const std::pair<Result, std::string> cases[] = {
      {solve_meddled("lower gradients", 0, NAN),
       "lower gradients callback gave NaN in out[5] (row 2, column 1) at x[1] = 0"},
      {solve_meddled("mixed", 0, INFINITY), "mixed Hessian callback gave an infinity in out[5]"},
      {solve_meddled("hessian", BMOLL_FATAL, 0), "Hessian callback failed at x[1] = 0"},
      {solve_meddled("hessian", 7, 0), "Hessian callback returned 7"}};
  for (const auto& [result, words] : cases) {
    BOOST_TEST(bmoll_result_status(result, 0) >= BMOLL_LOWER_LEVEL_FAILED);
    check_says(result.text("message"), words);
  }
}

BOOST_AUTO_TEST_CASE(the_solver_backs_off_where_a_callback_is_undefined) {
  Springs springs;
  const Result free = springs.define().solve("rn");
  Numbers hole;
  springs.meddle = [&](const std::string&, const double* x, double*) {
    // The hole opens around the first long step.
    if (hole.empty() && std::hypot(x[0] + 1, x[1] + 1) > 0.05) hole = {x[0], x[1]};
    const bool inside = !hole.empty() && std::hypot(x[0] - hole[0], x[1] - hole[1]) < 1e-3;
    return inside ? BMOLL_UNDEFINED : BMOLL_OK;
  };
  const Problem p = springs.define();
  const double start[] = {-1, -1};
  p.ok(bmoll_set_start(p, BMOLL_UPPER, 2, start));
  check_converged(p.solve("rn"), free.number("value"));
  BOOST_TEST(!hole.empty());
}

BOOST_AUTO_TEST_CASE(callbacks_stay_on_the_calling_thread_unless_declared_safe) {
  Springs springs;
  springs.m = 2000;
  springs.hessian = springs.mixed = Form::sparse;
  std::atomic<int> elsewhere = 0;
  springs.meddle = [&, caller = std::this_thread::get_id()](const std::string&, const double*,
                                                            double*) {
    elsewhere += std::this_thread::get_id() == caller ? 0 : 1;
    return BMOLL_OK;
  };
  const auto value = [&](int32_t flags) {
    springs.flags = flags;
    const Problem p = springs.define();
    p.ok(bmoll_set_option(p, "threads", "2"));
    p.ok(bmoll_set_option(p, "formulation", "rn"));
    return p.evaluate({0.2, 0.1}).number("value");
  };
  const double alone = value(0);
  BOOST_TEST(elsewhere == 0);
  BOOST_TEST(value(BMOLL_THREAD_SAFE) == alone);
}

BOOST_AUTO_TEST_CASE(a_workspace_holds_what_was_prepared_for_the_point) {
  struct Work {
    int* alive;
    double x[2], gap[2];
  };
  int alive = 0;
  const Problem p = copycat();
  p.ok(bmoll_set_user_data(p, &alive, nullptr));
  p.ok(bmoll_set_workspace(
      p,
      [](void* user) -> void* {
        ++*static_cast<int*>(user);
        return new Work{static_cast<int*>(user), {}, {}};
      },
      [](void* work) {
        --*static_cast<Work*>(work)->alive;
        delete static_cast<Work*>(work);
      }));
  p.ok(bmoll_set_prepare(p, [](int64_t, const double* x, int64_t, const double* y, uint64_t,
                               int32_t new_x, void* user) {
    Work& work = *static_cast<Work*>(user);
    for (int i = 0; i < 2; ++i) {
      if (new_x != 0) work.x[i] = 2 * x[i];
      work.gap[i] = y[i] - work.x[i];
    }
    return 0;
  }));
  p.ok(bmoll_set_objective_values(
      p, BMOLL_LOWER,
      [](int64_t, const double*, int64_t, const double*, uint64_t, double* f, void* user) {
        const Work& work = *static_cast<Work*>(user);
        f[0] = work.gap[0] * work.gap[0] + work.gap[1] * work.gap[1];
        return 0;
      }));
  check_close(p.solve("opt").array("x"), {1.5, 2}, 1e-5);
  BOOST_TEST(alive == 0);
}

BOOST_AUTO_TEST_CASE(a_stochastic_problem_is_scored_on_all_its_data) {
  std::set<uint64_t> keys;
  const Problem p = copycat();
  p.ok(bmoll_set_flags(p, BMOLL_STOCHASTIC));
  p.ok(bmoll_set_user_data(p, &keys, nullptr));
  p.ok(bmoll_set_objective_values(
      p, BMOLL_UPPER,
      [](int64_t, const double*, int64_t, const double* y, uint64_t sample, double* f, void* user) {
        static_cast<std::set<uint64_t>*>(user)->insert(sample);
        const double shift = sample == 0 ? 0 : (sample % 2 == 0 ? 0.5 : -0.5);
        f[0] = std::pow(y[0] - 3 + shift, 2) + std::pow(y[1] - 4, 2);
        return 0;
      }));
  p.ok(bmoll_set_option(p, "max_iterations", "500"));
  const Result result = p.solve("opt");
  const Numbers x = result.array("x");
  BOOST_TEST(keys.size() > 100);
  check_close(x, {3, 4}, 0.2);
  BOOST_CHECK_SMALL(result.number("value") - std::pow(x[0] - 3, 2) - std::pow(x[1] - 4, 2), 1e-7);
}

BOOST_AUTO_TEST_CASE(a_bad_definition_is_refused_with_its_cause) {
  const Result r;
  const Problem p;
  p.refused(bmoll_solve(p, r), "no problem yet");
  p.refused(bmoll_add_variables(p, 2, "x", 1, 0, 1, 0), "BMOLL_UPPER or BMOLL_LOWER");
  p.refused(bmoll_add_variables(p, BMOLL_UPPER, "x", 0, 0, 1, 0), "the size of 'x'");
  p.refused(bmoll_add_variables(p, BMOLL_UPPER, "x", INT64_MAX, 0, 1, 0), "the size of 'x'");
  p.refused(bmoll_add_variables(p, BMOLL_UPPER, "x", 1, 2, 1, 0), "the min 2 and the max 1");
  p.refused(bmoll_add_variables(p, BMOLL_UPPER, "x", 1, 0, 1, NAN), "must be finite");
  p.ok(bmoll_add_variables(p, BMOLL_UPPER, "x", 1, 0, 1, 0));
  p.refused(bmoll_add_variables(p, BMOLL_LOWER, "x", 1, 0, 1, 0), "other variables already");
  p.refused(bmoll_solve(p, r), "bmoll_add_objective");
  p.refused(bmoll_set_flags(p, 64), "flags");

  const Problem q = copycat();
  const int64_t rows[] = {0, 1, 2};
  const int64_t columns[] = {1, 0, 0};
  q.ok(bmoll_set_hessian(q, 3, rows, columns, nullptr));
  q.refused(bmoll_solve(q, r), "the Hessian is 2 by 2, so it has no row 2, column 0");
  q.ok(bmoll_set_hessian(q, 2, rows, columns, nullptr));
  q.refused(bmoll_solve(q, r), "lists both");
  q.ok(bmoll_set_hessian(q, 0, nullptr, nullptr, nullptr));
  q.ok(bmoll_add_constraints(q, BMOLL_LOWER, nullptr, 1, BMOLL_LINEAR_EQUALITY));
  q.refused(bmoll_solve(q, r), "bmoll_set_constraint_values");
}

BOOST_AUTO_TEST_SUITE_END()
