#pragma once

#include <stdexcept>

namespace bmoll::cli {

inline constexpr int exit_success = 0;
inline constexpr int exit_unsolved = 1;
inline constexpr int exit_bad_input = 2;

/// Bad input or usage, or output that cannot be written. The program ends with exit_bad_input.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bmoll::cli
