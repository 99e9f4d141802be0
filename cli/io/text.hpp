#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace bmoll::cli {

/// Takes one character off the front of non-empty UTF-8 text. A malformed byte gives U+FFFD.
char32_t take_character(std::string_view& text);
/// Characters that steer a terminal or reorder a line, and those that XML forbids.
bool is_control(char32_t character);

/// Well-formed UTF-8 on one line, with control characters written out, such as `\x1b`.
std::string printable(std::string_view text);
/// The same, but line ends and tabs stay.
std::string printable_lines(std::string_view text);
/// Printable text that is safe in SVG and HTML, between tags or in an attribute.
std::string escape_markup(std::string_view text);

std::string_view trim(std::string_view text);
/// Terminal columns.
std::size_t display_width(std::string_view text);
/// Printable text of at most `width` columns, with an ellipsis where it was cut.
std::string shorten(std::string_view text, std::size_t width);
/// Breaks text between words. The caller has already indented the first line.
std::string wrap(std::string_view text, std::size_t indent, std::size_t width = 100);

/// A number for people to read; `-` for one that is unknown.
std::string show_number(double value, int digits = 7);
std::string show_seconds(double seconds);
/// `1 trial`, `2 trials`.
std::string counted(std::size_t count, std::string_view noun);

}  // namespace bmoll::cli
