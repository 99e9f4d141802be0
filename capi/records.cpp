#include "capi/records.hpp"

#include <fmt/format.h>

#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"

namespace bmoll::capi {

void Record::add_text(std::string name, std::string_view text) {
  add_texts(std::move(name), {std::string(text)});
}

void Record::add_texts(std::string name, Texts texts) {
  fields_.emplace_back(std::move(name), std::move(texts));
}

void Record::add_number(std::string name, double number) {
  add_array(std::move(name), Matrix::Constant(1, 1, number));
}

void Record::add_array(std::string name, Matrix array) {
  fields_.emplace_back(std::move(name), std::move(array));
}

const Field& Record::field(std::string_view name) const {
  for (const auto& [known, field] : fields_) {
    if (known == name) return field;
  }
  Texts names;
  for (const auto& entry : fields_) names.push_back(entry.first);
  const std::string hint = did_you_mean(name, names);
  throw InputError(
      fmt::format("the result has no field '{}'{}{}", name, hint.empty() ? "" : "; ", hint));
}

namespace {

const Record& record_of(const bmoll_result& result, std::int64_t record) {
  if (result.records.empty()) throw InputError("the result is empty");
  require_range(record, 0, std::ssize(result.records) - 1, "the record");
  return result.records[record];
}

template <class Kind>
const Kind& field_of(const bmoll_result& result, std::int64_t record, const char* name) {
  const Field& field = record_of(result, record).field(required_text(name, "the field"));
  if (const Kind* found = std::get_if<Kind>(&field)) return *found;
  throw InputError(fmt::format("the field '{}' holds {}", name,
                               std::holds_alternative<Texts>(field) ? "text" : "numbers"));
}

std::int32_t code_of(Status status) {
  switch (status) {
    case Status::converged:
      return BMOLL_CONVERGED;
    case Status::completed:
      return BMOLL_COMPLETED;
    case Status::iteration_limit:
      return BMOLL_ITERATION_LIMIT;
    case Status::time_limit:
      return BMOLL_TIME_LIMIT;
    case Status::interrupted:
      return BMOLL_INTERRUPTED;
    case Status::stalled:
      return BMOLL_STALLED;
    case Status::unbounded:
      return BMOLL_UNBOUNDED;
    case Status::infeasible:
      return BMOLL_INFEASIBLE;
    case Status::lower_level_failed:
      return BMOLL_LOWER_LEVEL_FAILED;
    case Status::evaluation_failed:
      return BMOLL_EVALUATION_FAILED;
  }
  return BMOLL_ERROR_INTERNAL;
}

}  // namespace
}  // namespace bmoll::capi

using namespace bmoll;
using namespace bmoll::capi;

bmoll_result* bmoll_result_new() { return new (std::nothrow) bmoll_result; }

void bmoll_result_free(bmoll_result* result) { delete result; }

const char* bmoll_result_error(const bmoll_result* result) {
  return result == nullptr ? "the result handle is NULL" : result->error.c_str();
}

int64_t bmoll_result_count(const bmoll_result* result) {
  return result == nullptr ? int64_t{BMOLL_ERROR_INPUT} : std::ssize(result->records);
}

int32_t bmoll_result_status(bmoll_result* result, int64_t record) {
  int32_t status = 0;
  const int32_t code = guarded(result, [&] {
    const std::optional<Status> found = record_of(*result, record).status;
    if (!found) throw InputError("only a solve or an evaluation has a status");
    status = code_of(*found);
  });
  return code == BMOLL_OK ? status : code;
}

int32_t bmoll_result_shape(bmoll_result* result, int64_t record, const char* field, int64_t* rows,
                           int64_t* columns) {
  return guarded(result, [&] {
    require_pointer(rows, "rows");
    require_pointer(columns, "columns");
    const Field& found = record_of(*result, record).field(required_text(field, "the field"));
    const Matrix* array = std::get_if<Matrix>(&found);
    *rows = array != nullptr ? array->rows() : std::ssize(std::get<Texts>(found));
    *columns = array != nullptr ? array->cols() : 1;
  });
}

int32_t bmoll_result_array(bmoll_result* result, int64_t record, const char* field, int64_t size,
                           double* values) {
  return guarded(result, [&] {
    const auto& array = field_of<Matrix>(*result, record, field);
    require_size(values, size, array.size(), fmt::format("the array for '{}'", field));
    std::copy_n(array.data(), size, values);
  });
}

double bmoll_result_number(bmoll_result* result, int64_t record, const char* field) {
  double number = not_a_number;
  guarded(result, [&] {
    const auto& array = field_of<Matrix>(*result, record, field);
    if (array.size() != 1) {
      throw InputError(
          fmt::format("the field '{}' holds {} numbers, not one", field, array.size()));
    }
    number = array(0);
  });
  return number;
}

const char* bmoll_result_text(bmoll_result* result, int64_t record, const char* field,
                              int64_t index) {
  const char* text = nullptr;
  guarded(result, [&] {
    const auto& texts = field_of<Texts>(*result, record, field);
    if (texts.empty()) throw InputError(fmt::format("the field '{}' is empty", field));
    require_range(index, 0, std::ssize(texts) - 1, "the index");
    text = texts[index].c_str();
  });
  return text;
}
