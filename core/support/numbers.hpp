#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Numbers as people type them, read and written the same way under any host locale.
namespace bmoll {

/// Accepts `+3.`, `.5`, `1d-3`, `inf`, `.inf`, a Unicode minus and spaces around the number.
/// Empty for anything else, NaN and overflow included.
std::optional<double> parse_number(std::string_view text);

/// A whole number, also as `1e3` or `20.0`. Empty for `1.000`, which may mean a thousand.
std::optional<std::int64_t> parse_integer(std::string_view text);

/// `true`, `yes`, `on` or `1`, and their opposites, in any letter case.
std::optional<bool> parse_flag(std::string_view text);

/// The shortest text that parse_number reads back as the same number.
std::string format_number(double number);

/// A hint for text that would be a number but for its commas, and otherwise "".
std::string decimal_comma_hint(std::string_view text);

/// A quick test that there is nothing to trim.
inline bool is_bare(std::string_view text) {
  const auto visible = [](char c) { return c > ' ' && c <= '~'; };
  return text.empty() || (visible(text.front()) && visible(text.back()));
}

/// Without the white space at either end, no-break and zero-width spaces included.
std::string_view trim(std::string_view text);

/// The trimmed pieces between separators; at least one.
std::vector<std::string_view> split(std::string_view text, char separator);

}  // namespace bmoll
