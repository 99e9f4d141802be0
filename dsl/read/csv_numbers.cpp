#include "dsl/read/csv_numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/none.hpp"

namespace bmoll::dsl {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view declare_hint =
    "say which is the decimal mark: add 'decimal: point' or 'decimal: comma' beside 'file'";

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

/// The cell without the separators of `12,345,678`, `12 345` or `12'345`; empty if it has none.
std::string without_groups(std::string_view cell, char decimal) {
  const std::size_t first = cell.find_first_of(digits);
  const std::size_t end = cell.find_first_not_of(digits, first);
  if (end == none || end - first > 3 || cell[first] == '0' || cell.find_first_of(".,") < first)
    return "";
  const char mark = other_mark(decimal);
  for (const std::string_view separator : std::initializer_list<std::string_view>{
           {&mark, 1}, " ", "'", "\u00A0", "\u202F", "\u2019"}) {
    std::string_view rest = cell.substr(end);
    if (!rest.starts_with(separator)) continue;
    std::string joined(cell.substr(0, end));
    while (rest.starts_with(separator)) {
      rest.remove_prefix(separator.size());
      if (std::min(rest.find_first_not_of(digits), rest.size()) != 3) return "";
      joined += rest.substr(0, 3);
      rest.remove_prefix(3);
    }
    return rest.empty() || rest.front() == decimal ? joined.append(rest) : "";
  }
  return "";
}

/// The only decimal mark under which a cell is a number, or zero.
char certain_mark(std::string_view cell) {
  const bool point = read_with_mark(cell, '.').has_value();
  const bool comma = read_with_mark(cell, ',').has_value();
  return point == comma ? '\0' : point ? '.' : ',';
}

}  // namespace

std::optional<double> read_with_mark(std::string_view cell, char decimal) {
  if (decimal == '.') {
    if (const std::optional<double> number = parse_number(cell)) return number;
  }
  std::string plain = without_groups(cell, decimal);
  if (plain.empty()) plain = cell;
  if (plain.find(other_mark(decimal)) != none) return std::nullopt;
  std::ranges::replace(plain, decimal, '.');
  return parse_number(plain);
}

bool is_number(std::string_view cell) {
  return read_with_mark(cell, '.') || read_with_mark(cell, ',');
}

bool has_number(const Row& row) {
  return !row.comment && std::ranges::any_of(row.cells, is_number);
}

bool resembles_number(std::string_view cell) {
  for (const std::string_view word :
       {"nan", "-nan", "na", "n/a", "n.a.", "null", "none", "missing", "-", "?", "true", "false"}) {
    if (equal_ignoring_case(cell, word)) return true;
  }
  if (cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?') || cell == "#N/A"))
    return true;
  for (std::size_t at = cell.find("\xEF\xBC"); at != none; at = cell.find("\xEF\xBC", at + 1)) {
    const std::string_view character = cell.substr(at, 3);
    if (character >= "０" && character <= "９") return true;  // Full-width digits.
  }
  const std::size_t digit = cell.find_first_of(digits);
  if (digit == none) return false;
  const bool after_letter = std::ranges::any_of(cell.substr(0, digit), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  });
  // Other scripts' letters start with these bytes, unlike currency signs and dashes.
  const auto lead = static_cast<unsigned char>(cell.front());
  if (!after_letter && (lead < 0xC3 || lead == 0xE2)) return true;
  const std::string_view last_word = cell.substr(cell.rfind(' ') + 1);
  return last_word.find_first_of(".,") != none && is_number(last_word);
}

std::optional<double> NumberReader::read(std::string_view cell) {
  if (declared_ != 0) return read_with_mark(cell, declared_);
  if (certain_ && mark_ == '.') {  // The usual case.
    if (const std::optional<double> number = parse_number(cell)) return number;
  }
  const std::size_t last = cell.find_last_of(".,");
  if (last == none) return read_with_mark(cell, '.');
  // The last mark is the decimal one, unless it cannot be, as in 1,234,567.
  for (const char mark : {cell[last], other_mark(cell[last])}) {
    const std::optional<double> number = read_with_mark(cell, mark);
    if (!number) continue;
    if (mark != mark_ || !certain_) note(cell, mark, certain_mark(cell) != 0);
    return number;
  }
  return std::nullopt;
}

void NumberReader::note(std::string_view cell, char mark, bool certain) {
  if (mark_ != 0 && mark != mark_) {
    file_.fail(
        cell,
        fmt::format("'{:.40}' here and '{:.40}' on line {} mix a decimal point and a decimal "
                    "comma, or one of them marks thousands",
                    cell, witness_, file_.line_of(witness_)),
        declare_hint);
  }
  if (mark_ == 0 || certain) witness_ = cell;
  mark_ = mark;
  certain_ = certain;
}

void NumberReader::finish(std::string_view body, char delimiter) const {
  if (mark_ == 0 || certain_ || (mark_ == '.' && delimiter == ',')) return;
  // Semicolons come with decimal commas, unless some cell shows otherwise.
  char shown = delimiter == ';' ? ',' : '.';
  RowReader rows(file_, body, delimiter);
  bool found = false;
  for (Row row; !found && rows.next(row);) {
    const auto cell = std::ranges::find_if(row.cells, certain_mark);
    found = !row.comment && cell != row.cells.end();
    if (found) shown = certain_mark(*cell);
  }
  if (shown == mark_) return;
  file_.fail(witness_,
             fmt::format("'{}' is ambiguous: its {} may mark decimals or thousands", witness_,
                         mark_ == '.' ? "point" : "comma"),
             declare_hint);
}

}  // namespace bmoll::dsl
