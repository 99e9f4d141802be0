#pragma once

#include <bmoll.h>

#include <cfenv>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/support/linear_algebra.hpp"

/// What every function of the C API does on the way in and out.
namespace bmoll::capi {

/// A handle's last error. Setting it cannot fail, even without memory.
class Message {
 public:
  void set(const char* text) noexcept;
  [[nodiscard]] const char* c_str() const { return lost_ ? "out of memory" : text_.c_str(); }

 private:
  std::string text_;
  bool lost_ = false;
};

/// The solver works with infinities and NaN, which a host may have set to trap.
class MaskedTraps {
 public:
  MaskedTraps() { std::feholdexcept(&host_); }
  MaskedTraps(const MaskedTraps&) = delete;
  MaskedTraps& operator=(const MaskedTraps&) = delete;
  ~MaskedTraps() { std::fesetenv(&host_); }

 private:
  std::fenv_t host_{};
};

/// Turns the exception being handled into a code and a message.
std::int32_t report_exception(Message& message);

template <class Handle, class Body>
std::int32_t guarded(Handle* handle, Body body) {
  if (handle == nullptr) return BMOLL_ERROR_INPUT;
  const MaskedTraps masked;
  try {
    body();
    return BMOLL_OK;
  } catch (...) {
    return handle->fail();
  }
}

// These throw InputError, which names the argument.
void require_pointer(const void* pointer, std::string_view name);
const char* required_text(const char* text, std::string_view name);
void require_level(std::int32_t level);
void require_range(std::int64_t value, std::int64_t min, std::int64_t max, std::string_view name);
/// `size` is what the caller says the array holds.
void require_size(const void* array, std::int64_t size, Index expected, std::string_view name);
Vector finite_vector(const double* array, std::int64_t size, Index expected, std::string_view name);

}  // namespace bmoll::capi
