#include "dsl/read/csv_rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/limits.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/none.hpp"

namespace bmoll::dsl {
namespace {

/// Not `#N/A` or `#3`, which are cells.
bool is_comment(std::string_view line) {
  return line.starts_with("# ") || line.starts_with("##") || line == "#";
}

/// The quote that ends a cell; a doubled one does not.
std::size_t find_closing_quote(std::string_view text, std::size_t from) {
  std::size_t at = text.find('"', from);
  while (at != none && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

}  // namespace

std::size_t CsvFile::line_of(std::string_view cell) const {
  return std::count(text().data(), cell.data(), '\n') + 1;
}

std::size_t CsvFile::start_of_line(std::size_t line) const {
  std::size_t at = 0;
  for (; line > 1 && at < text().size(); --line)
    at = std::min(text().find('\n', at), text().size() - 1) + 1;
  return at;
}

void CsvFile::fail(std::string_view cell, std::string_view cause, std::string_view hint) const {
  dsl::fail({"", source, static_cast<std::size_t>(cell.data() - text().data())}, 0, cause, hint);
}

std::size_t Row::extent() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

bool RowReader::next(Row& row) {
  while (true) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of('\n'), rest_.size()));
    if (rest_.empty()) return false;
    split(row);
    // pandas writes a missing value in a file of one column as "".
    if ((row.extent() > 0 || row.text == "\"\"") && !row.text.starts_with("```")) return true;
  }
}

void RowReader::split(Row& row) {
  row.cells.clear();
  row.open_quote = {};
  std::size_t line_end = end_of_line(0);
  row.comment = is_comment(rest_.substr(0, line_end));
  std::size_t at = row.comment ? 1 : take_bare_cells(row, line_end);
  for (; at <= line_end; ++at) {
    at = skip_blanks(at, line_end);
    if (delimiter_ == ' ' && at == line_end) break;
    row.cells.push_back(take_cell(row, at, line_end));
    if (std::ssize(row.cells) > limits::data_columns) {
      file_.fail(rest_, fmt::format("this line has more than the limit of {} cells",
                                    limits::data_columns));
    }
  }
  row.text = rest_.substr(0, line_end);
  rest_.remove_prefix(std::min(line_end + 1, rest_.size()));
}

/// The quick way through cells with no quotes or spaces. Returns where the first other one starts.
std::size_t RowReader::take_bare_cells(Row& row, std::size_t line_end) const {
  if (delimiter_ == ' ') return 0;
  const std::string_view line = rest_.substr(0, line_end);
  std::size_t at = 0;
  while (at <= line.size() && std::ssize(row.cells) < limits::data_columns) {
    const std::size_t end = std::min(line.find(delimiter_, at), line.size());
    const std::string_view cell(line.data() + at, end - at);
    if (!is_bare(cell) || cell.starts_with('"')) break;
    row.cells.emplace_back(cell.data(), cell.size());
    at = end + 1;
  }
  return at;
}

/// Leaves `at` on the delimiter after the cell. A quoted cell may carry the row on to a later line.
std::string_view RowReader::take_cell(Row& row, std::size_t& at, std::size_t& line_end) const {
  const std::size_t start = at;
  if (start < line_end && rest_[start] == '"') {
    const std::size_t close =
        find_closing_quote(row.comment ? rest_.substr(0, line_end) : rest_, start + 1);
    if (close != none) {
      const std::size_t last_line_end = close < line_end ? line_end : end_of_line(close);
      const std::size_t end = end_of_cell(close, last_line_end);
      if (trim(rest_.substr(close + 1, end - close - 1)).empty()) {
        at = end;
        line_end = last_line_end;
        return trim(rest_.substr(start + 1, close - start - 1));
      }
    }
    if (close > line_end) row.open_quote = rest_.substr(start, 1);
  }
  at = end_of_cell(start, line_end);
  return trim(rest_.substr(start, at - start));
}

std::size_t RowReader::end_of_line(std::size_t from) const {
  return std::min(rest_.find('\n', from), rest_.size());
}

std::size_t RowReader::end_of_cell(std::size_t from, std::size_t line_end) const {
  if (delimiter_ != ' ')
    return std::min(rest_.substr(0, line_end).find(delimiter_, from), line_end);
  while (from < line_end && rest_[from] != ' ' && rest_[from] != '\t') ++from;
  return from;
}

std::size_t RowReader::skip_blanks(std::size_t from, std::size_t line_end) const {
  while (from < line_end && (rest_[from] == ' ' || (rest_[from] == '\t' && delimiter_ != '\t')))
    ++from;
  return from;
}

}  // namespace bmoll::dsl
