#include "cli/io/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace bmoll::cli {
namespace {

constexpr char32_t replacement = 0xFFFD;

bool within(char32_t character, char32_t first, char32_t last) {
  return character >= first && character <= last;
}

/// wcwidth would do, but it depends on the host's locale.
std::size_t columns(char32_t c) {
  if (within(c, 0x300, 0x36F) || within(c, 0x200B, 0x200F) || within(c, 0xFE00, 0xFE0F)) return 0;
  const bool wide = within(c, 0x2E80, 0xA4CF) || within(c, 0xAC00, 0xD7A3) ||
                    within(c, 0xFF00, 0xFF60) || within(c, 0x1F300, 0x1FAFF);
  return wide ? 2 : 1;
}

std::string without_controls(std::string_view text, std::u32string_view kept) {
  std::string clean;
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t c = take_character(text);
    const auto code = static_cast<std::uint32_t>(c);
    if (c == replacement) {
      clean += "\uFFFD";
    } else if (is_control(c) && kept.find(c) == std::u32string_view::npos) {
      clean += code < 0x100 ? fmt::format("\\x{:02x}", code) : fmt::format("\\u{:04x}", code);
    } else {
      clean += before.substr(0, before.size() - text.size());
    }
  }
  return clean;
}

}  // namespace

char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  text.remove_prefix(1);
  if (length == 0) return first;
  if (length == 1 || length > 4 || text.size() < length - 1) return replacement;
  char32_t c = first & (0x7FU >> length);
  for (const char byte : text.substr(0, length - 1)) {
    if ((byte & 0xC0) != 0x80) return replacement;
    c = (c << 6) | static_cast<char32_t>(byte & 0x3F);
  }
  constexpr std::array<char32_t, 3> smallest{0x80, 0x800, 0x10000};
  if (c < smallest.at(length - 2) || c > 0x10FFFF || within(c, 0xD800, 0xDFFF)) return replacement;
  text.remove_prefix(length - 1);
  return c;
}

bool is_control(char32_t c) {
  return c < 0x20 || within(c, 0x7F, 0x9F) || within(c, 0x2028, 0x202E) ||
         within(c, 0x2066, 0x2069) || within(c, 0xFFFE, 0xFFFF);
}

std::string printable(std::string_view text) { return without_controls(text, U""); }

std::string printable_lines(std::string_view text) { return without_controls(text, U"\n\t"); }

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    if (c == '&') {
      escaped += "&amp;";
    } else if (c == '<') {
      escaped += "&lt;";
    } else if (c == '>') {
      escaped += "&gt;";
    } else if (c == '"') {
      escaped += "&quot;";
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(spaces)));
  return text.substr(0, text.find_last_not_of(spaces) + 1);
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) width += columns(take_character(text));
  return width;
}

std::string shorten(std::string_view text, std::size_t width) {
  std::string clean = printable(text);
  if (display_width(clean) <= width) return clean;
  // The middle goes, since an index or a swept value at the end tells names apart.
  const std::size_t tail_width = width / 3;
  std::string_view rest = clean;
  for (std::size_t used = 0; used + tail_width + 1 < width;) used += columns(take_character(rest));
  const std::string head = clean.substr(0, clean.size() - rest.size());
  for (std::size_t left = display_width(rest); left > tail_width;) {
    left -= columns(take_character(rest));
  }
  return head + "…" + std::string(rest);
}

std::string wrap(std::string_view text, std::size_t indent, std::size_t width) {
  std::string wrapped;
  std::size_t column = indent;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (column > indent && column + 1 + display_width(word) > width) {
      wrapped += '\n' + std::string(indent, ' ');
      column = indent;
    } else if (!wrapped.empty()) {
      wrapped += ' ';
      ++column;
    }
    wrapped += word;
    column += display_width(word);
  }
  return wrapped;
}

std::string show_number(double value, int digits) {
  if (std::isnan(value)) return "-";
  return fmt::format("{:.{}g}", value == 0 ? 0.0 : value, digits);
}

std::string show_seconds(double seconds) {
  if (std::isnan(seconds)) return "-";
  if (seconds < 0.01) return fmt::format("{:.2f} ms", 1e3 * seconds);
  if (seconds < 1) return fmt::format("{:.0f} ms", 1e3 * seconds);
  return fmt::format("{:.1f} s", seconds);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace bmoll::cli
