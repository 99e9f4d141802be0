#pragma once

#include <stdexcept>

namespace bmoll {

/// The user's model, data, option or argument is wrong. what() is the whole message, place
/// included.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A user's function failed beyond recovery. It ends a run with the status `evaluation_failed`.
struct EvaluationError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace bmoll
