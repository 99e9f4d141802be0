#include "dsl/read/csv_delimiter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/support/numbers.hpp"
#include "dsl/read/csv_numbers.hpp"
#include "dsl/read/none.hpp"

namespace bmoll::dsl {
namespace {

/// Enough of a line to see its delimiter.
constexpr std::size_t sample_bytes = 400;
constexpr int enough_votes = 12;

bool is_two_numbers(std::string_view cell) {
  const std::size_t space = cell.find(' ');
  return space != none && !is_number(cell) && is_number(cell.substr(0, space)) &&
         is_number(cell.substr(cell.rfind(' ')));
}

/// The index in `delimiters` of the first that splits a number off the line. A line that is one
/// number counts for the comma.
std::size_t vote_of(const CsvFile& file, std::string_view line, Row& row) {
  for (std::size_t i = 0; i < delimiters.size(); ++i) {
    const char delimiter = delimiters[i];
    if (line.find(delimiter) == none && delimiter != ',' && delimiter != ' ') continue;
    if (!RowReader(file, line, delimiter).next(row) || row.comment) return none;
    if (row.cells.size() == 1 && !(delimiter == ',' && parse_number(row.cells[0]))) continue;
    const bool may_hide_spaces = delimiter == ',' || delimiter == '\t';
    if (may_hide_spaces && line.find('"') == none && std::ranges::any_of(row.cells, is_two_numbers))
      continue;
    if (std::ranges::any_of(row.cells, is_number)) return i;
  }
  return none;
}

/// As two whole numbers, nobody would write `-0,5`, `1,05` or `1,5e-3`, and few `1,234567891`.
bool shows_a_fraction(std::string_view line) {
  const std::size_t comma = line.find(',');
  if (comma == none) return false;
  const std::string_view fraction = line.substr(comma + 1);
  return line.starts_with("-0,") || (fraction.size() > 1 && fraction.front() == '0') ||
         fraction.find('-') != none || fraction.find('+') != none || fraction.size() > 10;
}

}  // namespace

char guess_delimiter(const CsvFile& file, std::string_view part) {
  std::array<int, delimiters.size()> votes{};
  bool spaced_numbers = false;
  Row row;
  for (int lines = 0; lines < 1000 && !part.empty(); ++lines) {
    const std::string_view line = part.substr(0, part.find('\n'));
    part.remove_prefix(std::min(line.size() + 1, part.size()));
    std::size_t vote = vote_of(file, line.substr(0, sample_bytes), row);
    if (vote == none && line.size() > sample_bytes) vote = vote_of(file, line, row);
    if (vote == none) continue;
    spaced_numbers =
        spaced_numbers || (delimiters[vote] == ' ' && std::ranges::all_of(row.cells, is_number));
    if (++votes[vote] == enough_votes) break;
  }
  const auto* most = std::ranges::max_element(votes);
  const char winner = *most == 0 ? ',' : delimiters[most - votes.begin()];
  return winner == '\t' && spaced_numbers ? ' ' : winner;  // Lined up by hand with both.
}

bool is_column_of_decimal_commas(const CsvFile& file, std::string_view body,
                                 const CsvRequest& request) {
  if (request.decimal == '.' || body.find(',') == none) return false;
  RowReader rows(file, body, ',');
  std::string_view first;
  std::size_t count = 0;
  bool shown = request.decimal == ',';
  for (Row row; rows.next(row);) {
    if (row.comment) continue;
    const std::string_view line = trim(row.text);
    if (row.cells.size() > 2 || row.extent() < row.cells.size() || line.starts_with(',') ||
        line.find('.') != none || !read_with_mark(line, ',')) {
      return false;
    }
    if (count++ == 0) first = line;
    shown = shown || shows_a_fraction(line);
  }
  if (shown || count == 0) return shown;
  const bool only_first_column = request.numbers == std::vector<std::int64_t>{1};
  if (only_first_column || (count == 1 && first.starts_with("0,"))) {
    file.fail(first, fmt::format("'{:.40}' may be two numbers, or one with a decimal comma", first),
              "add 'decimal: point' beside 'file' for two, or 'decimal: comma' for one");
  }
  return false;
}

}  // namespace bmoll::dsl
