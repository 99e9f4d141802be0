#include "dsl/read/csv.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/csv_numbers.hpp"
#include "dsl/read/csv_table.hpp"
#include "dsl/read/fields.hpp"

namespace bmoll::dsl {
namespace {

/// At least the number of rows of numbers, without splitting any.
std::size_t count_rows(std::string_view body) {
  std::size_t count = 0;
  while (!body.empty()) {
    const std::string_view line = body.substr(0, body.find('\n'));
    if (line.find_first_not_of(" \t,;|") != std::string_view::npos) ++count;
    body.remove_prefix(std::min(line.size() + 1, body.size()));
  }
  return count;
}

class BodyReader {
 public:
  BodyReader(const CsvFile& file, const CsvRequest& request)
      : file_(file),
        request_(request),
        table_(find_table(file, request)),
        numbers_(file, request.decimal) {}

  LabelledRows read() {
    const std::size_t width = table_.columns.size();
    const std::size_t entries = count_rows(table_.body) * width;
    if (entries > static_cast<std::size_t>(request_.most_entries)) {
      file_.fail(table_.body, fmt::format("this file takes the data past the limit of {} entries",
                                          limits::data_entries));
    }
    const std::size_t numeric = width - request_.label_columns;
    LabelledRows result;
    std::size_t count = 0;
    result.numbers.reserve(std::min(entries, table_.body.size()));
    RowReader rows(file_, table_.body, table_.delimiter);
    Row row, last;
    while (rows.next(row)) {
      if (row.comment) continue;
      if (count == 0) first_width_ = row.cells.size();
      if (!row.open_quote.empty())
        file_.fail(row.open_quote, "this quote is not closed at the end of its cell");
      check_width(row, count == 0);
      for (std::size_t j = 0; j < numeric; ++j) {
        const std::optional<double> number = numbers_.read(row.cells[table_.columns[j]]);
        if (!number) refuse_cell(row, j, count == 0);
        result.numbers.push_back(*number);
      }
      for (std::size_t j = numeric; j < width; ++j) result.labels.push_back(label(row, j));
      ++count;
      std::swap(row, last);
    }
    if (count == 0) {
      file_.fail(table_.pattern.text, fmt::format("there are no rows of {} below this header",
                                                  numeric > 0 ? "numbers" : "labels"));
    }
    numbers_.finish(table_.body, table_.delimiter);
    if (request_.last_line == 0 && count > 1) refuse_totals(last);
    return result;
  }

  Array read_array() { return shape(read().numbers); }

 private:
  Text label(const Row& row, std::size_t j) const {
    const std::string_view cell = row.cells[table_.columns[j]];
    if (trim(cell).empty()) {
      file_.fail(cell, fmt::format("the label in column {} is missing",
                                   in_quotes(request_.names[j].value)));
    }
    return {unquoted(cell), file_.source,
            static_cast<std::size_t>(cell.data() - file_.text().data())};
  }

  bool keeps_all() const { return request_.names.empty() && request_.numbers.empty(); }

  /// How to leave out a row that may be a heading or a footnote.
  std::string skip_hint(const Row& row, bool first) const {
    const std::size_t line = file_.line_of(row.text);
    return first ? fmt::format(
                       "if the numbers start below this line, add 'first_line: {}' beside 'file'",
                       line + 1)
                 : fmt::format(
                       "if the numbers end above this line, add 'last_line: {}' beside 'file'",
                       line - 1);
  }

  /// A row of another width may have its cells shifted, so only empty cells at its end may differ.
  void check_width(const Row& row, bool first) const {
    const Row& pattern = table_.pattern;
    const std::size_t size = row.cells.size();
    bool fits =
        size >= pattern.extent() && row.extent() <= pattern.extent() && size == first_width_;
    if (keeps_all()) {
      const auto is_empty = [](std::string_view cell) { return cell.empty(); };
      fits = size >= pattern.extent() && row.extent() <= pattern.extent() &&
             std::all_of(row.cells.begin(), row.cells.begin() + table_.columns.front(), is_empty);
    } else {
      fits = fits || size == pattern.cells.size();
    }
    if (!fits) refuse_width(row, first);
    const std::size_t widest = *std::ranges::max_element(table_.columns);
    if (widest >= size) {
      file_.fail(row.text,
                 fmt::format("there is no column {}: this row has {} cells", widest + 1, size));
    }
  }

  [[noreturn]] void refuse_width(const Row& row, bool first) const {
    const Row& pattern = table_.pattern;
    const std::size_t line = file_.line_of(pattern.text);
    if (row.cells.size() == pattern.cells.size()) {
      const std::size_t start = table_.columns.front();
      const std::size_t column = row.extent() > pattern.extent() ? pattern.extent() : start - 1;
      file_.fail(pattern.cells[column],
                 fmt::format("this cell is empty, but line {} fills more columns",
                             file_.line_of(row.text)),
                 "fill it in, or choose the columns to read");
    }
    const bool longer = row.cells.size() > pattern.cells.size();
    std::string hint = skip_hint(row, first);
    if (table_.delimiter == ',' && std::max(row.cells.size(), pattern.cells.size()) == 2 &&
        keeps_all()) {
      hint = "if this is one column with decimal commas, add 'decimal: comma' beside 'file'";
    } else if (table_.delimiter == ',' && longer) {
      hint = "a comma inside a cell, such as a decimal comma, needs quotes around the cell";
    } else if (longer || has_number(row)) {
      hint =
          "every row needs the same cells; if they were split wrongly, set 'delimiter' beside "
          "'file'";
    }
    file_.fail(longer ? row.cells[pattern.cells.size()] : row.text.substr(row.text.size()),
               fmt::format("this row has {} cell{}, but line {} has {}", row.cells.size(),
                           row.cells.size() == 1 ? "" : "s", line, pattern.cells.size()),
               hint);
  }

  [[noreturn]] void refuse_cell(const Row& row, std::size_t j, bool first) const {
    const std::string_view cell = row.cells[table_.columns[j]];
    const std::string column = request_.names.empty() ? std::to_string(table_.columns[j] + 1)
                                                      : in_quotes(request_.names[j].value);
    std::string hint;
    if (is_number(cell)) {
      hint = "its decimal mark is not the one that 'decimal' names";
    } else if (cell.empty() || resembles_number(cell)) {
      hint = "every cell that is read needs a plain number, with no unit or sign such as % or $";
      if (first && (!cell.empty() || !has_number(row))) hint += "; " + skip_hint(row, first);
    } else if (keeps_all() && has_number(row)) {
      hint = "choose the columns of numbers with 'columns' or 'column_numbers'";
      if (first) hint += "; " + skip_hint(row, first);
    } else {
      hint = skip_hint(row, first);
    }
    file_.fail(cell,
               cell.empty()
                   ? fmt::format("the cell in column {} is empty", column)
                   : fmt::format("{} in column {} is not a number", in_quotes(cell), column),
               hint);
  }

  void refuse_totals(const Row& last) const {
    for (std::string_view cell : last.cells) {
      if (cell.ends_with(':')) cell.remove_suffix(1);
      for (const std::string_view word :
           {"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt"}) {
        if (!equal_ignoring_case(cell, word)) continue;
        // A label that earlier rows use too is a category, not a summary.
        if (table_.body.find(cell) <
            static_cast<std::size_t>(last.text.data() - table_.body.data()))
          return;
        const std::size_t line = file_.line_of(last.text);
        file_.fail(
            cell, "this last row may sum up the others, and not be data",
            fmt::format(
                "add 'last_line: {}' beside 'file' to leave it out, or 'last_line: {}' to keep it",
                line - 1, file_.line_of(last.text.substr(last.text.size()))));
      }
    }
  }

  Array shape(std::vector<double> by_rows) const {
    const std::ptrdiff_t columns = std::ssize(table_.columns);
    const std::ptrdiff_t rows = std::ssize(by_rows) / columns;
    if (rows == 1 || columns == 1) {
      return request_.matrix ? Array{2, rows, columns, std::move(by_rows)}
                             : Array{1, rows * columns, 1, std::move(by_rows)};
    }
    Array array{2, rows, columns, std::vector<double>(by_rows.size())};
    for (std::ptrdiff_t i = 0; i < rows; ++i) {
      for (std::ptrdiff_t j = 0; j < columns; ++j)
        array.values[i + j * rows] = by_rows[i * columns + j];
    }
    return array;
  }

  const CsvFile& file_;
  const CsvRequest& request_;
  Table table_;
  NumberReader numbers_;
  std::size_t first_width_ = 0;
};

}  // namespace

Array read_csv(const std::shared_ptr<const Source>& source, const CsvRequest& request) {
  const CsvFile file{source};
  return BodyReader(file, request).read_array();
}

LabelledRows read_labelled_csv(const std::shared_ptr<const Source>& source,
                               const CsvRequest& request) {
  const CsvFile file{source};
  return BodyReader(file, request).read();
}

}  // namespace bmoll::dsl
