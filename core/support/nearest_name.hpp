#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bmoll {

/// "did you mean 'start'?" for the known name nearest to a misspelt one, or "" if none is near.
std::string did_you_mean(std::string_view name, const std::vector<std::string>& known);

/// Whether two names differ at most in the case of ASCII letters, whatever the host's locale.
bool equal_ignoring_case(std::string_view a, std::string_view b);

}  // namespace bmoll
