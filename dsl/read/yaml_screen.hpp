#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "dsl/read/source.hpp"

/// Looks at YAML as lines of text, for what the parser cannot bear or explains badly.
namespace bmoll::dsl {

inline constexpr std::string_view quote_hint =
    "put the whole expression in quotes, as in \"max(a, b[i])\"";

/// Turns harmless odd spaces and code fences into spaces. Refuses tabs that indent, control
/// characters, and text that is so far past a limit that parsing it would take long.
void screen_yaml(const std::shared_ptr<Source>& source);

/// Where the quote that opens at `start` closes, or npos.
std::size_t closing_quote(std::string_view text, std::size_t start);

/// Throws unless only comments and document markers follow the place where the first one ended.
void refuse_second_document(const Text& place);

/// Throws yaml-cpp's complaint in the user's terms.
[[noreturn]] void explain_syntax_error(const Text& place, std::string_view complaint);

[[noreturn]] void refuse_unclosed_quote(const Text& place);
[[noreturn]] void refuse_nesting(const Text& place);
[[noreturn]] void refuse_node_count(const Text& place);

}  // namespace bmoll::dsl
