#pragma once

#include <string_view>

namespace bmoll::dsl {

/// What a search of text gives when it finds nothing.
inline constexpr std::size_t none = std::string_view::npos;

}  // namespace bmoll::dsl
