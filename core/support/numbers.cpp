#include "core/support/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/support/nearest_name.hpp"

namespace bmoll {
namespace {

constexpr std::array<std::string_view, 9> spaces = {" ",      "\t",     "\n",     "\r",    "\u00A0",
                                                    "\u2009", "\u200B", "\u202F", "\uFEFF"};
constexpr std::array<std::string_view, 4> minus_signs = {"\u2212", "\u2013", "\u2010", "\u2011"};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string with_ascii_minus(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const auto* minus = std::ranges::find_if(
        minus_signs, [&](std::string_view sign) { return text.starts_with(sign); });
    plain += minus != minus_signs.end() ? '-' : text.front();
    text.remove_prefix(minus != minus_signs.end() ? minus->size() : 1);
  }
  return plain;
}

/// Tells underflow from overflow, which from_chars reports alike.
bool is_tiny(std::string_view number) {
  const std::size_t e = std::min(number.find_first_of("eE"), number.size());
  const std::size_t point = std::min(number.find('.'), e);
  double exponent = 0;
  for (const char c : number.substr(e)) {
    if (is_digit(c)) exponent = std::min(10 * exponent + (c - '0'), 1e15);
  }
  if (number.find('-', e) != std::string_view::npos) exponent = -exponent;
  const auto first_digit = static_cast<double>(number.find_first_of("123456789"));
  return exponent + static_cast<double>(point) - first_digit < 0;
}

std::optional<double> parse_magnitude(std::string text) {
  for (const std::string_view word : {"inf", ".inf", "infinity", "\u221E"}) {
    if (equal_ignoring_case(text, word)) return std::numeric_limits<double>::infinity();
  }
  if (text.empty() || !(is_digit(text.front()) || text.front() == '.')) return std::nullopt;
  std::ranges::replace_if(
      text, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (end != text.data() + text.size()) return std::nullopt;
  if (error == std::errc{}) return number;
  return is_tiny(text) ? std::optional(0.0) : std::nullopt;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!is_bare(text)) {
    const std::size_t size = text.size();
    for (const std::string_view space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
    if (text.size() == size) break;
  }
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  while (true) {
    const std::size_t end = text.find(separator);
    pieces.push_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::optional<double> parse_number(std::string_view text) {
  if (!is_bare(text)) text = trim(text);
  if (text.empty()) return std::nullopt;
  if (is_digit(text.back())) {  // The usual form needs no copy.
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error == std::errc{} && end == text.data() + text.size()) return number;
  }
  std::string plain = with_ascii_minus(text);
  const bool negative = plain.front() == '-';
  if (negative || plain.front() == '+') plain.erase(0, 1);
  const std::optional<double> magnitude = parse_magnitude(std::move(plain));
  return magnitude && negative ? -*magnitude : magnitude;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  text = trim(text);
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
  if (error == std::errc{} && end == text.data() + text.size()) return whole;
  const std::optional<double> number = parse_number(text);
  if (!number || std::abs(*number) > 0x1p53 || *number != std::floor(*number)) return std::nullopt;
  if (text.ends_with(".000") && *number != 0 && std::abs(*number) < 1000) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

std::optional<bool> parse_flag(std::string_view text) {
  bool meaning = false;
  for (const std::string_view word : {"false", "true", "no", "yes", "off", "on", "0", "1"}) {
    if (equal_ignoring_case(trim(text), word)) return meaning;
    meaning = !meaning;
  }
  return std::nullopt;
}

std::string format_number(double number) { return fmt::format("{}", number); }

std::string decimal_comma_hint(std::string_view text) {
  std::string dotted(trim(text));
  std::string joined = dotted;
  if (std::erase(joined, ',') == 0 || !parse_number(joined)) return "";
  std::ranges::replace(dotted, ',', '.');
  if (!parse_number(dotted)) return "write numbers without commas between the thousands";
  return fmt::format("write a decimal point, not a decimal comma ({}), and no thousands separator",
                     dotted);
}

}  // namespace bmoll
