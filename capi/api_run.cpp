// The calls that compute something about a problem.

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "capi/helpers.hpp"
#include "capi/records.hpp"
#include "capi/session.hpp"
#include "core/check.hpp"
#include "core/solve.hpp"
#include "core/support/error.hpp"
#include "core/support/limits.hpp"

using namespace bmoll;
using namespace bmoll::capi;

namespace {

/// The body keeps its own hold on the problem and options, whatever a callback does to the handle.
template <class Body>
int32_t run(bmoll_problem* problem, bmoll_result* result, Body body) {
  return guarded(problem, [&] {
    require_pointer(result, "the result handle");
    const std::shared_ptr<const Problem> held = problem->session.problem();
    result->records = body(*held, problem->session.options());
  });
}

int32_t code_of(Formulation formulation) {
  if (formulation == Formulation::rn) return BMOLL_RN;
  if (formulation == Formulation::ra) return BMOLL_RA;
  return formulation == Formulation::cvar ? BMOLL_CVAR : BMOLL_OPT;
}

Progress progress_of(bmoll_problem& problem) {
  if (problem.progress == nullptr) return {};
  return [&problem, callback = problem.progress, user = problem.progress_user](
             Formulation formulation, const CurrentIterate& at) {
    const Vector* const outer = std::exchange(problem.progress_point, &at.z);
    const int32_t stop =
        callback(code_of(formulation), at.iteration, at.seconds, at.value, at.stationarity, user);
    problem.progress_point = outer;
    return stop == 0;
  };
}

Log log_of(const bmoll_problem& problem) {
  if (problem.log == nullptr) return {};
  return [callback = problem.log, user = problem.log_user](const std::string& line) {
    callback(line.c_str(), user);
  };
}

Matrix weight_columns(const std::vector<UpperConstraint>& constraints, Index q) {
  Matrix columns = Matrix::Constant(q, std::ssize(constraints), not_a_number);
  for (Index k = 0; k < columns.cols(); ++k) {
    if (constraints[k].weights.size() == q) columns.col(k) = constraints[k].weights;
  }
  return columns;
}

Matrix front_columns(const std::vector<FrontPoint>& front, Vector FrontPoint::*part) {
  if (front.empty()) return {};
  Matrix columns((front[0].*part).size(), std::ssize(front));
  for (Index k = 0; k < columns.cols(); ++k) columns.col(k) = front[k].*part;
  return columns;
}

Record record_of(const Result& result, Index q) {
  Record record;
  record.status = result.status;
  record.add_text("formulation", to_string(result.formulation));
  record.add_text("status", to_string(result.status));
  record.add_text("message", result.message);
  record.add_text("weights_search", result.exact_weights ? "exact" : "sampled");
  record.add_number("value", result.values.size() == 1 ? result.values[0] : not_a_number);
  record.add_number("stationarity", result.stationarity);
  record.add_number("iterations", static_cast<double>(result.iterations));
  record.add_number("lower_solves", static_cast<double>(result.lower_solves));
  record.add_number("seconds", result.seconds);
  record.add_array("values", result.values);
  record.add_array("x", result.x);
  record.add_array("y", result.y);
  record.add_array("weights", result.weights);
  record.add_array("lower_values", result.lower_values);
  record.add_array("gradients", result.gradients);
  record.add_each("active_names", result.active, &ActiveConstraint::name);
  record.add_each("active_multipliers", result.active, &ActiveConstraint::multiplier);
  record.add_each("active_shares", result.active, &ActiveConstraint::share);
  record.add_each("binding_names", result.binding, &UpperConstraint::name);
  record.add_each("binding_multipliers", result.binding, &UpperConstraint::multiplier);
  record.add_array("binding_weights", weight_columns(result.binding, q));
  record.add_each("violated_names", result.violated, &UpperConstraint::name);
  record.add_each("violated_amounts", result.violated, &UpperConstraint::violation);
  record.add_array("violated_weights", weight_columns(result.violated, q));
  record.add_each("history_iteration", result.history, &Iterate::iteration);
  record.add_each("history_seconds", result.history, &Iterate::seconds);
  record.add_each("history_value", result.history, &Iterate::value);
  record.add_each("history_stationarity", result.history, &Iterate::stationarity);
  record.add_array("front_values", front_columns(result.front, &FrontPoint::values));
  record.add_array("front_x", front_columns(result.front, &FrontPoint::x));
  record.add_each("front_stationarity", result.front, &FrontPoint::stationarity);
  return record;
}

Records records_of(const Problem& problem, std::vector<Result> results) {
  const Index q = problem.structure().lower.objective_count();
  Records records;
  for (Result& result : results) {
    hide_helpers(problem.structure(), result);
    records.push_back(record_of(result, q));
  }
  return records;
}

Vector read_x(const Problem& problem, int64_t n, const double* x) {
  return finite_vector(x, n, problem.structure().upper.size(), "x");
}

Matrix read_weights(const Structure& structure, const Options& options, int64_t q, int64_t count,
                    const double* weights) {
  require_size(&structure, q, structure.lower.objective_count(), "a vector of weights");
  require_range(count, 1, limits::weights, "the count");
  if (weights == nullptr) return typical_weights(structure, options, count);
  Matrix columns = Eigen::Map<const Matrix>(weights, q, count);
  const std::vector<Index> sizes = objective_counts(structure);
  for (Index k = 0; k < count; ++k) {
    Index end = 0;
    for (const Index size : sizes) {
      const auto own = columns.col(k).segment((end += size) - size, size);
      if (std::abs(own.sum() - 1) <= 1e-6 && own.minCoeff() >= 0) continue;
      throw InputError(fmt::format("the weights at index {} must be at least 0 and sum to 1{}", k,
                                   structure.followers ? " for each follower" : ""));
    }
  }
  return columns;
}

}  // namespace

int32_t bmoll_solve(bmoll_problem* problem, bmoll_result* result) {
  return run(problem, result, [&](const Problem& held, const Options& options) {
    const Epigraphs epigraphs = problem->session.compiled().epigraphs;
    return records_of(
        held, solve_model(held, epigraphs, options, progress_of(*problem), log_of(*problem)));
  });
}

int32_t bmoll_progress_x(bmoll_problem* problem, int64_t n, double* x) {
  return guarded(problem, [&] {
    const Vector* const point = problem->progress_point;
    if (point == nullptr) throw InputError("bmoll_progress_x is for use in a progress callback");
    require_size(x, n, problem->session.problem()->structure().upper.size(), "x");
    for (Index j = 0; j < n; ++j) x[j] = point->size() >= n ? (*point)[j] : not_a_number;
  });
}

int32_t bmoll_evaluate(bmoll_problem* problem, int64_t n, const double* x, bmoll_result* result) {
  return run(problem, result, [&](const Problem& held, const Options& options) {
    return records_of(held, evaluate(held, options, read_x(held, n, x), progress_of(*problem)));
  });
}

int32_t bmoll_score(bmoll_problem* problem, int64_t n, const double* x, bmoll_result* result) {
  return run(problem, result, [&](const Problem& held, const Options& options) {
    return records_of(held, evaluate(held, options, read_x(held, n, x), progress_of(*problem),
                                     Gradients::unwanted));
  });
}

int32_t bmoll_respond(bmoll_problem* problem, int64_t n, const double* x, int64_t q, int64_t count,
                      const double* weights, bmoll_result* result) {
  return run(problem, result, [&](const Problem& held, const Options& options) {
    Responses responses =
        respond(held, options, read_x(held, n, x),
                read_weights(held.structure(), options, q, count, weights), progress_of(*problem));
    Records records(1);
    records[0].add_array("weights", std::move(responses.weights));
    responses.y.conservativeResize(held.structure().lower.declared_size(), Eigen::NoChange);
    records[0].add_array("y", std::move(responses.y));
    records[0].add_array("upper_values", std::move(responses.upper_values));
    records[0].add_array("lower_values", std::move(responses.lower_values));
    records[0].add_text("failure", responses.failure);
    return records;
  });
}

int32_t bmoll_check(bmoll_problem* problem, bmoll_result* result) {
  return run(problem, result, [&](const Problem& held, const Options& options) {
    Records records;
    for (const auto& [severity, topic, message] : check(held, options, progress_of(*problem))) {
      Record& record = records.emplace_back();
      const char* fault = severity == Severity::error ? "error" : "warning";
      record.add_text("severity", severity == Severity::ok ? "ok" : fault);
      record.add_text("topic", topic);
      record.add_text("message", message);
    }
    return records;
  });
}

int32_t bmoll_project(bmoll_problem* problem, int64_t n, const double* x, double* nearest) {
  return guarded(problem, [&] {
    require_pointer(nearest, "nearest");
    const std::shared_ptr<const Problem> held = problem->session.problem();
    const Vector projected = project(*held, read_x(*held, n, x));
    std::copy_n(projected.data(), n, nearest);
  });
}

int32_t bmoll_objectives(bmoll_problem* problem, int32_t level, int64_t n, const double* x,
                         int64_t m, const double* y, int64_t count, double* values) {
  return guarded(problem, [&] {
    require_level(level);
    const std::shared_ptr<const Problem> held = problem->session.problem();
    const Structure& structure = held->structure();
    const Level& own = level == BMOLL_UPPER ? structure.upper : structure.lower;
    require_size(values, count, own.objective_count(), "values");
    // A program may change what its own callbacks compute between calls.
    if (problem->evaluated != held || problem->session.kind() == Session::Kind::callbacks) {
      problem->evaluator = held->evaluator();
      problem->evaluated = held;
    }
    Evaluator& evaluator = *problem->evaluator;
    Vector decision = read_x(*held, n, x);
    Vector response =
        with_helpers(structure.lower, finite_vector(y, m, structure.lower.declared_size(), "y"));
    evaluator.set_with_helpers(decision, response);
    Vector found(count);
    const bool defined = level == BMOLL_UPPER
                             ? !structure.uses_duals && evaluator.upper_values(found)
                             : evaluator.lower_values(found);
    for (Index j = 0; j < count; ++j) {
      values[j] = !defined ? not_a_number : own.objectives[j].maximized ? -found[j] : found[j];
    }
  });
}
