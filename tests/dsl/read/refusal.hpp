#pragma once

#include <boost/test/unit_test.hpp>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>

#include "core/support/error.hpp"

/// The message of the InputError that an action throws.
inline std::string refusal_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const bmoll::InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

/// Checks that the action is refused with a message that has all these parts.
inline void check_refused(const std::function<void()>& action,
                          std::initializer_list<std::string_view> parts) {
  const std::string message = refusal_of(action);
  for (const std::string_view part : parts) {
    BOOST_CHECK_MESSAGE(message.find(part) != std::string::npos,
                        "no \"" << part << "\" in: " << message);
  }
}
