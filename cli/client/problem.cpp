#include "cli/client/problem.hpp"

#include <fmt/format.h>

#include <array>
#include <exception>
#include <new>

#include "cli/io/error.hpp"
#include "cli/io/terminal.hpp"

namespace bmoll::cli {
namespace {

/// Carries C++ callbacks across the C API, and an exception back.
struct Relay {
  const Progress& progress;
  const Log& log;
  std::exception_ptr failure;

  static std::int32_t call(std::int32_t formulation, std::int64_t iteration, double seconds,
                           double value, double stationarity, void* user) {
    constexpr std::array names{"opt", "rn", "ra", "cvar"};
    auto& relay = *static_cast<Relay*>(user);
    if (relay.failure) return 1;
    try {
      return relay.progress(names.at(formulation), {iteration, seconds, value, stationarity}) ? 0
                                                                                              : 1;
    } catch (...) {
      relay.failure = std::current_exception();
      return 1;
    }
  }

  static void write(const char* line, void* user) {
    auto& relay = *static_cast<Relay*>(user);
    try {
      relay.log(line);
    } catch (...) {
      relay.failure = std::current_exception();
    }
  }
};

std::vector<Result> to_results(const Records& records) {
  std::vector<Result> results;
  for (const Record& record : records.all()) results.push_back(to_result(record));
  return results;
}

}  // namespace

Problem::Problem(bmoll_problem* handle) : handle_(handle, bmoll_problem_free) {
  if (handle == nullptr) throw std::bad_alloc();
}

Problem::Problem(const std::string& path, const Settings& parameters, const Settings& options)
    : Problem(bmoll_problem_new()) {
  set_options(options);
  for (const auto& [name, value] : parameters) {
    require(bmoll_set_parameter_text(handle(), name.c_str(), value.c_str()));
  }
  require(bmoll_load(handle(), path.c_str()));
}

Problem Problem::with(const Settings& options) const {
  Problem copy(bmoll_problem_copy(handle()));
  copy.set_options(options);
  return copy;
}

std::string Problem::option(const std::string& name) {
  const char* value = bmoll_get_option(handle(), name.c_str());
  if (value == nullptr) throw Error(bmoll_problem_error(handle()));
  return value;
}

double Problem::time_limit() { return std::stod(option("time_limit")); }

Description Problem::describe() {
  const Records records;
  require(bmoll_describe(handle(), records.handle()));
  return to_description(records.first());
}

double Problem::parse_number(const std::string& text) {
  double value = unknown;
  require(bmoll_parse_number(handle(), text.c_str(), &value));
  return value;
}

std::vector<Result> Problem::solve(const Progress& progress, const Log& log) {
  return to_results(
      run(progress, log, [&](bmoll_result* result) { return bmoll_solve(handle(), result); }));
}

std::vector<Result> Problem::evaluate(const Vector& x, const Progress& progress) {
  return to_results(run(progress, {}, [&](bmoll_result* result) {
    return bmoll_evaluate(handle(), std::ssize(x), x.data(), result);
  }));
}

Result Problem::score(const Vector& x, const Progress& progress) {
  const Records records = run(progress, {}, [&](bmoll_result* result) {
    return bmoll_score(handle(), std::ssize(x), x.data(), result);
  });
  return to_result(records.first());
}

std::vector<Finding> Problem::check() {
  const Records records;
  require(bmoll_check(handle(), records.handle()));
  std::vector<Finding> findings;
  for (const Record& record : records.all()) {
    findings.push_back({record.text("severity"), record.text("topic"), record.text("message")});
  }
  return findings;
}

std::vector<Response> Problem::respond(const Vector& x, const Columns& weights,
                                       const Progress& progress) {
  if (weights.empty()) return {};
  Vector entries;
  for (const Vector& column : weights) entries.insert(entries.end(), column.begin(), column.end());
  return respond(x, weights[0].size(), weights.size(), entries.data(), progress);
}

std::vector<Response> Problem::respond_evenly(const Vector& x, std::size_t objectives,
                                              std::size_t count, const Progress& progress) {
  return respond(x, objectives, count, nullptr, progress);
}

Vector Problem::project(const Vector& x) {
  Vector nearest(x.size());
  require(bmoll_project(handle(), std::ssize(x), x.data(), nearest.data()));
  return nearest;
}

double Problem::upper_value(const Vector& x, const Vector& y) {
  double value = unknown;
  require(bmoll_objectives(handle(), BMOLL_UPPER, std::ssize(x), x.data(), std::ssize(y), y.data(),
                           1, &value));
  return value;
}

void Problem::require(std::int32_t code) const {
  if (code != BMOLL_OK) throw Error(bmoll_problem_error(handle()));
}

void Problem::set_options(const Settings& options) {
  for (const auto& [name, value] : options) {
    require(bmoll_set_option(handle(), name.c_str(), value.c_str()));
  }
}

Records Problem::run(const Progress& progress, const Log& log,
                     const std::function<std::int32_t(bmoll_result*)>& call) {
  Records records;
  Relay relay{progress, log, nullptr};
  require(bmoll_set_progress(handle(), Relay::call, &relay));
  if (log) require(bmoll_set_log(handle(), Relay::write, &relay));
  const std::int32_t code = call(records.handle());
  const std::string message = bmoll_problem_error(handle());
  require(bmoll_set_progress(handle(), nullptr, nullptr));
  require(bmoll_set_log(handle(), nullptr, nullptr));
  if (relay.failure) std::rethrow_exception(relay.failure);
  if (code != BMOLL_OK) throw Error(message);
  return records;
}

std::vector<Response> Problem::respond(const Vector& x, std::size_t objectives, std::size_t count,
                                       const double* weights, const Progress& progress) {
  const Records records = run(progress, {}, [&](bmoll_result* result) {
    return bmoll_respond(handle(), std::ssize(x), x.data(), static_cast<std::int64_t>(objectives),
                         static_cast<std::int64_t>(count), weights, result);
  });
  const Record record = records.first();
  const Columns used = record.columns("weights");
  const Columns lower = record.columns("lower_values");
  const Columns upper = record.columns("upper_values");
  const Vector y = record.numbers("y");
  std::vector<Response> responses;
  for (std::size_t k = 0; k < count; ++k) {
    responses.push_back({used.at(k), lower.at(k), upper.at(k).at(0), y.at(k * (y.size() / count))});
  }
  return responses;
}

void score_decision(Problem& problem, Result& result, const Progress& progress) {
  if (!result.usable() || result.x.empty()) return;
  // A run that used up its time still gets the scores that take next to none.
  constexpr double least_time = 0.05;
  const Stopwatch clock;
  const double allowed = problem.time_limit() - result.seconds;
  for (const std::string formulation : {"opt", "rn", "ra"}) {
    Score score{formulation, result.value(), "", result.violated};
    if (formulation != result.formulation) {
      const std::string left = fmt::format("{}", std::max(allowed - clock.seconds(), least_time));
      const Result found = problem.with({{"formulation", formulation}, {"time_limit", left}})
                               .score(result.x, progress);
      score.value = found.succeeded() ? found.value() : unknown;
      if (!found.succeeded()) score.failure = found.message;
      score.violated = found.violated;
    }
    result.scores.push_back(std::move(score));
  }
  result.scoring_seconds = clock.seconds();
}

}  // namespace bmoll::cli
