#include "capi/boundary.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <cmath>
#include <new>
#include <stdexcept>

#include "core/support/error.hpp"

namespace bmoll::capi {

void Message::set(const char* text) noexcept {
  try {
    text_ = text;
    lost_ = false;
  } catch (const std::bad_alloc&) {
    lost_ = true;
  }
}

std::int32_t report_exception(Message& message) {
  const auto report = [&](std::int32_t code, const char* text) {
    message.set(text);
    return code;
  };
  try {
    throw;
  } catch (const InputError& error) {
    return report(BMOLL_ERROR_INPUT, error.what());
  } catch (const EvaluationError& error) {
    return report(BMOLL_ERROR_CALLBACK, error.what());
  } catch (const std::bad_alloc&) {
    return report(BMOLL_ERROR_MEMORY, "out of memory");
  } catch (const std::length_error&) {
    return report(BMOLL_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return report(BMOLL_ERROR_INTERNAL, error.what());
#ifdef __GLIBCXX__
  } catch (const abi::__forced_unwind&) {
    throw;  // The host is ending this thread, and stopping that would abort the process.
#endif
  } catch (...) {
    return report(BMOLL_ERROR_CALLBACK, "a callback threw an exception");
  }
}

void require_pointer(const void* pointer, std::string_view name) {
  if (pointer == nullptr) throw InputError(fmt::format("{} is NULL", name));
}

const char* required_text(const char* text, std::string_view name) {
  require_pointer(text, name);
  return text;
}

void require_level(std::int32_t level) {
  if (level == BMOLL_UPPER || level == BMOLL_LOWER) return;
  throw InputError(fmt::format("a level is BMOLL_UPPER or BMOLL_LOWER, not {}", level));
}

void require_range(std::int64_t value, std::int64_t min, std::int64_t max, std::string_view name) {
  if (value >= min && value <= max) return;
  throw InputError(fmt::format("{} must be from {} to {}, not {}", name, min, max, value));
}

void require_size(const void* array, std::int64_t size, Index expected, std::string_view name) {
  if (size != expected) {
    throw InputError(fmt::format("{} needs {} {}, not {}", name, expected,
                                 expected == 1 ? "entry" : "entries", size));
  }
  if (size > 0) require_pointer(array, name);
}

Vector finite_vector(const double* array, std::int64_t size, Index expected,
                     std::string_view name) {
  require_size(array, size, expected, name);
  for (Index i = 0; i < size; ++i) {
    if (std::isfinite(array[i])) continue;
    throw InputError(fmt::format("{} must be finite, but holds {} at index {}", name, array[i], i));
  }
  return Eigen::Map<const Vector>(array, size);
}

}  // namespace bmoll::capi
