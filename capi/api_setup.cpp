// Problem handles: making, loading and configuring them.

#include <fmt/format.h>

#include <cmath>

#include "capi/session.hpp"
#include "core/support/error.hpp"
#include "core/support/numbers.hpp"
#include "dsl/limits.hpp"

using namespace bmoll;
using namespace bmoll::capi;

namespace {

double read_number(const char* text, const std::string& purpose) {
  if (const std::optional<double> number = parse_number(required_text(text, "the text"))) {
    return *number;
  }
  const std::string hint = decimal_comma_hint(text);
  throw InputError(
      fmt::format("{}'{}' is not a number{}{}", purpose, text, hint.empty() ? "" : "; ", hint));
}

}  // namespace

const char* bmoll_version() { return BMOLL_VERSION; }

int32_t bmoll_abi_version() { return BMOLL_ABI_VERSION; }

bmoll_problem* bmoll_problem_new() { return new (std::nothrow) bmoll_problem; }

bmoll_problem* bmoll_problem_copy(const bmoll_problem* problem) {
  if (problem == nullptr) return nullptr;
  std::unique_ptr<bmoll_problem> copy(bmoll_problem_new());
  const int32_t code = guarded(copy.get(), [&] { copy->session = problem->session; });
  return code == BMOLL_OK ? copy.release() : nullptr;
}

void bmoll_problem_free(bmoll_problem* problem) { delete problem; }

const char* bmoll_problem_error(const bmoll_problem* problem) {
  return problem == nullptr ? "the problem handle is NULL" : problem->error.c_str();
}

int32_t bmoll_load_model(bmoll_problem* problem, const char* path) {
  return guarded(problem,
                 [&] { problem->session.load_model(required_text(path, "the path"), {}); });
}

int32_t bmoll_load_model_text(bmoll_problem* problem, const char* text, const char* path) {
  return guarded(problem, [&] {
    problem->session.load_model(path != nullptr ? path : "model", required_text(text, "the text"));
  });
}

int32_t bmoll_load_plugin(bmoll_problem* problem, const char* path_or_name) {
  return guarded(problem,
                 [&] { problem->session.load_plugin(required_text(path_or_name, "the path")); });
}

int32_t bmoll_load(bmoll_problem* problem, const char* model_or_plugin) {
  return guarded(problem, [&] {
    if (names_plugin(required_text(model_or_plugin, "the path"))) {
      problem->session.load_plugin(model_or_plugin);
    } else {
      problem->session.load_model(model_or_plugin, {});
    }
  });
}

int32_t bmoll_set_parameter(bmoll_problem* problem, const char* name, double value) {
  return guarded(problem,
                 [&] { problem->session.set_parameter(required_text(name, "the name"), value); });
}

int32_t bmoll_set_parameter_text(bmoll_problem* problem, const char* name, const char* value) {
  return guarded(problem, [&] {
    const std::string purpose = fmt::format("parameter {}: ", required_text(name, "the name"));
    problem->session.set_parameter(name, read_number(value, purpose));
  });
}

int32_t bmoll_parse_number(bmoll_problem* problem, const char* text, double* value) {
  return guarded(problem, [&] {
    require_pointer(value, "value");
    *value = read_number(text, "");
  });
}

int32_t bmoll_set_data(bmoll_problem* problem, const char* name, int64_t rows, int64_t columns,
                       const double* values) {
  return guarded(problem, [&] {
    const std::string what = fmt::format("the data '{}'", required_text(name, "the name"));
    require_range(rows, 1, limits::data_entries, "the rows of " + what);
    require_range(columns, 0, limits::data_entries / rows, "the columns of " + what);
    require_pointer(values, what);
    dsl::Array array{columns == 0 ? 1 : 2, rows, std::max<int64_t>(columns, 1), {}};
    array.values.assign(values, values + array.rows * array.columns);
    for (std::size_t k = 0; k < array.values.size(); ++k) {
      if (std::isnan(values[k])) throw InputError(fmt::format("{} holds NaN at index {}", what, k));
    }
    problem->session.set_data(name, std::move(array));
  });
}

int32_t bmoll_set_sparse_data(bmoll_problem* problem, const char* name, int64_t rows,
                              int64_t columns, int64_t count, const int64_t* row_indices,
                              const int64_t* column_indices, const double* values) {
  return guarded(problem, [&] {
    const std::string what = fmt::format("the data '{}'", required_text(name, "the name"));
    require_range(rows, 1, limits::sparse_side, "the rows of " + what);
    require_range(columns, 1, limits::sparse_side, "the columns of " + what);
    require_range(count, 0, limits::data_entries, "the entries of " + what);
    if (count > 0) {
      require_pointer(row_indices, "the row indices of " + what);
      require_pointer(column_indices, "the column indices of " + what);
      require_pointer(values, what);
    }
    dsl::SparseData matrix{rows, columns};
    matrix.entries.reserve(count);
    for (int64_t k = 0; k < count; ++k) {
      const int64_t i = row_indices[k];
      const int64_t j = column_indices[k];
      if (i < 0 || i >= rows || j < 0 || j >= columns) {
        throw InputError(
            fmt::format("{} is {} by {}, but its entry at index {} is at ({}, {}), "
                        "counting from 0",
                        what, rows, columns, k, i, j));
      }
      if (!std::isfinite(values[k])) {
        throw InputError(fmt::format("{} is not finite at index {}", what, k));
      }
      matrix.entries.push_back({static_cast<int>(i), static_cast<int>(j), values[k]});
    }
    problem->session.set_data(name, std::move(matrix));
  });
}

int32_t bmoll_set_start(bmoll_problem* problem, int32_t level, int64_t size, const double* start) {
  return guarded(problem, [&] {
    require_level(level);
    problem->session.set_start(level, start, size);
  });
}

int32_t bmoll_set_option(bmoll_problem* problem, const char* name, const char* value) {
  return guarded(problem, [&] {
    problem->session.set_option(required_text(name, "the name"), required_text(value, "the value"));
  });
}

const char* bmoll_get_option(bmoll_problem* problem, const char* name) {
  const int32_t code = guarded(problem, [&] {
    problem->option_text = get_option(problem->session.options(), required_text(name, "the name"));
  });
  return code == BMOLL_OK ? problem->option_text.c_str() : nullptr;
}

int32_t bmoll_set_progress(bmoll_problem* problem, bmoll_progress_fn progress, void* user) {
  return guarded(problem, [&] {
    problem->progress = progress;
    problem->progress_user = user;
  });
}

int32_t bmoll_set_log(bmoll_problem* problem, bmoll_log_fn log, void* user) {
  return guarded(problem, [&] {
    problem->log = log;
    problem->log_user = user;
  });
}

int32_t bmoll_parameter(bmoll_problem* problem, const char* name, double fallback, double* value) {
  return guarded(problem, [&] {
    require_pointer(value, "value");
    *value = fallback;
    *value = problem->session.declare_parameter(required_text(name, "the name"), fallback);
  });
}

int32_t bmoll_integer_parameter(bmoll_problem* problem, const char* name, int64_t fallback,
                                int64_t min, int64_t max, int64_t* value) {
  return guarded(problem, [&] {
    require_pointer(value, "value");
    *value = fallback;  // A plugin that goes on regardless then has a size that it can work with.
    const double number = problem->session.declare_parameter(required_text(name, "the name"),
                                                             static_cast<double>(fallback));
    if (number != std::floor(number) || std::abs(number) >= 0x1p63 ||
        static_cast<int64_t>(number) < min || static_cast<int64_t>(number) > max) {
      throw InputError(
          fmt::format("the parameter '{}' must be a whole number from {} to {}, not {}", name, min,
                      max, format_number(number)));
    }
    *value = static_cast<int64_t>(number);
  });
}

int32_t bmoll_fail(bmoll_problem* problem, const char* message) {
  return guarded(problem, [&] { throw InputError(required_text(message, "the message")); });
}
