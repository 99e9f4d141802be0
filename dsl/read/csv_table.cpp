#include "dsl/read/csv_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <string>

#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/csv_delimiter.hpp"
#include "dsl/read/csv_numbers.hpp"
#include "dsl/read/decode.hpp"
#include "dsl/read/fields.hpp"

namespace bmoll::dsl {
namespace {

/// How many rows may stand above the header.
constexpr int most_title_rows = 1000;

bool may_be_number(std::string_view cell) { return is_number(cell) || resembles_number(cell); }

bool is_filled(std::string_view cell) { return !cell.empty(); }

std::string_view from(std::string_view part, const char* start) {
  return part.substr(std::min<std::size_t>(start - part.data(), part.size()));
}

/// Finds columns by name: as written, else in any case and spacing, else in another code page.
class HeaderIndex {
 public:
  explicit HeaderIndex(const Row& row) {
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string name = unquoted(row.cells[column]);
      columns_[{0, name}].push_back(column);
      columns_[{1, fold_name(name)}].push_back(column);
      if (column == 0 && row.comment) columns_[{1, fold_name("# " + name)}].push_back(0);
      if (column == 0 && name.starts_with('#'))
        columns_[{2, fold_name(name.substr(1))}].push_back(0);
      for (const std::string& reading : other_readings(name)) {
        std::vector<std::size_t>& found = columns_[{2, fold_name(reading)}];
        if (found.empty() || found.back() != column) found.push_back(column);
      }
    }
  }

  std::vector<std::size_t> find(const std::string& name) const {
    for (int looseness = 0; looseness <= 2; ++looseness) {
      const auto found = columns_.find({looseness, looseness == 0 ? name : fold_name(name)});
      if (found != columns_.end()) return found->second;
    }
    return {};
  }

 private:
  std::map<std::pair<int, std::string>, std::vector<std::size_t>> columns_;
};

class TableFinder {
 public:
  TableFinder(const CsvFile& file, const CsvRequest& request) : file_(file), request_(request) {
    std::string_view text = file.text();
    if (request.last_line > 0) text = text.substr(0, file.start_of_line(request.last_line + 1));
    const std::string_view first = text.substr(0, text.find('\n'));
    const bool has_sep_line = first.size() == 5 && equal_ignoring_case(first.substr(0, 4), "sep=");
    delimiter_ = request.delimiter != 0 || !has_sep_line ? request.delimiter : first.back();
    numbers_ = text.substr(std::min(file.start_of_line(request.first_line), text.size()));
    titles_ = request.first_line > 0 ? text.substr(0, text.size() - numbers_.size()) : text;
  }

  Table find() const {
    if (trim(file_.text()).empty()) file_.fail(file_.text(), "the file is empty");
    const char delimiter = delimiter_ != 0 ? delimiter_ : guess_delimiter(file_, numbers_);
    return request_.names.empty() ? find_by_numbers(delimiter) : find_by_header(delimiter);
  }

 private:
  Table find_by_header(char guess) const {
    std::optional<Row> header = find_header(guess);
    char delimiter = guess;
    for (const char other : delimiters) {
      if (delimiter_ != 0 || (header && header->cells.size() > 1)) break;
      // Spaces split names too readily to overrule a delimiter that the numbers show.
      std::optional<Row> found = other != ' ' ? find_header(other) : std::nullopt;
      if (!found || (header && found->cells.size() == 1)) continue;
      header = std::move(found);
      delimiter = other;
    }
    if (!header) refuse_missing_column(guess);
    if (header->cells.size() == 1 && delimiter_ == 0) delimiter = no_delimiter;
    Table table{delimiter,
                *header,
                request_.first_line > 0 ? numbers_ : from(numbers_, header->text.end()),
                {}};
    const HeaderIndex index(*header);
    for (const Text& name : request_.names) {
      const std::vector<std::size_t> columns = index.find(name.value);
      if (columns.size() > 1) {
        file_.fail(header->cells[columns[1]],
                   fmt::format("columns {} and {} are both called {}", columns[0] + 1,
                               columns[1] + 1, in_quotes(name.value)),
                   "rename one, or choose it with column_number");
      }
      table.columns.push_back(columns.front());
    }
    return table;
  }

  /// The last row above the numbers with all the names, since a title may repeat one.
  std::optional<Row> find_header(char delimiter) const {
    std::optional<Row> header;
    std::size_t column = 0;
    RowReader rows(file_, titles_, delimiter);
    Row row;
    for (int count = 0; count < most_title_rows && rows.next(row); ++count) {
      if (header && !row.comment && column < row.cells.size() && may_be_number(row.cells[column]))
        break;
      if (row.cells.size() > 1 && std::ranges::all_of(row.cells, is_number) && count > 10) break;
      const HeaderIndex index(row);
      const auto is_there = [&](const Text& name) { return !index.find(name.value).empty(); };
      if (!std::ranges::all_of(request_.names, is_there)) continue;
      if (header && row.comment && !header->comment) continue;
      // A label may repeat its column's name, so only a wider row shows that a title came first.
      if (header && request_.label_columns == request_.names.size() && !header->comment &&
          row.extent() <= header->extent()) {
        break;
      }
      header = row;
      column = index.find(request_.names.front().value).front();
    }
    return header;
  }

  /// Takes for the header the row with the most of the names, or else the last row of words.
  [[noreturn]] void refuse_missing_column(char delimiter) const {
    Row best, row;
    std::ptrdiff_t most = 0;
    bool above_numbers = true;
    RowReader rows(file_, titles_, delimiter);
    for (int count = 0; count < 50 && rows.next(row); ++count) {
      const HeaderIndex index(row);
      const std::ptrdiff_t found = std::ranges::count_if(
          request_.names, [&](const Text& name) { return !index.find(name.value).empty(); });
      above_numbers = above_numbers && !(has_number(row) && row.extent() <= best.extent());
      if (found > most ||
          (most == 0 && above_numbers && !has_number(row) && row.extent() >= best.extent()))
        best = row;
      most = std::max(most, found);
    }
    const HeaderIndex index(best);
    const auto missing = std::ranges::find_if(
        request_.names, [&](const Text& wanted) { return index.find(wanted.value).empty(); });
    const Text& name = missing != request_.names.end() ? *missing : request_.names.front();
    const std::string cause =
        fmt::format("{} has no column {}", file_.source->path, in_quotes(name.value));
    if (best.cells.empty())
      fail(name, 0, cause, "it has no header; choose columns with column_number or column_numbers");
    std::vector<std::string> known;
    for (const std::string_view cell : best.cells) known.push_back(unquoted(cell));
    const std::string nearest = did_you_mean(name.value, known);
    fail(name, 0, nearest.empty() ? cause : cause + "; " + nearest,
         fmt::format("its header, on line {}, has {:.300}", file_.line_of(best.text),
                     fmt::format("{}", fmt::join(known, ", "))));
  }

  /// The wanted columns of a row: those given, or those from its first filled cell to its last.
  std::vector<std::size_t> columns_of(const Row& row) const {
    std::vector<std::size_t> columns;
    for (const std::int64_t number : request_.numbers) columns.push_back(number - 1);
    if (!columns.empty()) return columns;
    const std::size_t first = std::ranges::find_if(row.cells, is_filled) - row.cells.begin();
    if (first == row.cells.size()) return {0};
    columns.resize(row.extent() - first);
    std::iota(columns.begin(), columns.end(), first);
    return columns;
  }

  bool is_complete(const Row& row) const {
    return std::ranges::all_of(columns_of(row), [&](std::size_t column) {
      return column < row.cells.size() && is_number(row.cells[column]);
    });
  }

  Table find_by_numbers(char delimiter) const {
    std::vector<Row> above;
    RowReader rows(file_, numbers_, delimiter);
    Row row;
    bool found = false;
    while (!found && std::ssize(above) < most_title_rows && rows.next(row)) {
      if (row.comment) continue;
      found = request_.first_line > 0 || is_complete(row);
      if (!found) above.push_back(row);
    }
    if (!found) {  // Reading the first row with any number will name what is wrong with it.
      auto first = std::ranges::find_if(above, has_number);
      if (first == above.end()) {
        first = std::ranges::find_if(above, [](const Row& other) {
          return std::ranges::any_of(other.cells, resembles_number);
        });
      }
      if (first == above.end())
        file_.fail(above.empty() ? numbers_ : above.back().text,
                   "found no row of numbers in this file");
      row = *first;
    } else if (const Row* damaged = find_damaged(above, row)) {
      return {delimiter, row, from(numbers_, damaged->text.data()), columns_of(row)};
    }
    const std::string_view body = from(numbers_, row.text.data());
    const bool has_header =
        found && !above.empty() && above.back().cells.size() == row.cells.size();
    if (delimiter == ',' && delimiter_ == 0 && !(has_header && above.back().extent() == 2) &&
        is_column_of_decimal_commas(file_, body, request_)) {
      row.cells = {trim(row.text)};
      return {no_delimiter, row, body, columns_of(row)};
    }
    if (has_header && request_.numbers.empty()) check_header(above.back(), row);
    if (found && above.empty() && request_.first_line == 0) refuse_numbered_header(row, rows);
    return {delimiter, row, body, columns_of(row)};
  }

  /// The first row above the numbers that looks like one of them, with no header in between.
  static const Row* find_damaged(const std::vector<Row>& above, const Row& first) {
    const Row* damaged = nullptr;
    for (const Row& row : above) {
      const bool same_width = row.cells.size() == first.cells.size();
      const bool numeric = std::ranges::any_of(row.cells, same_width ? may_be_number : is_number);
      if (same_width && !numeric && row.extent() >= first.extent()) damaged = nullptr;
      const bool wordless =
          row.text.find_first_not_of("0123456789+-.,;|eE\" \t") == std::string_view::npos;
      const bool suspect =
          wordless || (numeric && (same_width || may_be_number(row.cells.front())));
      if (suspect && damaged == nullptr) damaged = &row;
    }
    return damaged;
  }

  void check_header(const Row& header, const Row& first) const {
    if (header.cells.front().empty() && is_filled(first.cells.front()) &&
        header.extent() == first.extent()) {
      file_.fail(header.cells.front(),
                 "the first column has no name, so it may only number the rows",
                 "choose the columns with 'columns', or set 'first_line' to keep them all");
    }
    for (std::size_t column = 0; column < header.cells.size(); ++column) {
      if (header.extent() < 2 || header.cells[column].empty() || is_filled(first.cells[column]))
        continue;
      file_.fail(first.cells[column], "this cell is empty, though its column has a name",
                 "fill it in, or choose the other columns with 'columns'");
    }
  }

  /// pandas heads the columns of a bare array 0, 1, 2, ...
  void refuse_numbered_header(const Row& first, RowReader& rows) const {
    for (std::size_t column = 0; column < first.cells.size(); ++column) {
      if (first.cells[column] != std::to_string(column)) return;
    }
    const auto has_decimals = [](std::string_view cell) {
      return cell.find_first_of(".,") != std::string_view::npos;
    };
    Row second;
    if (first.cells.size() < 2 || !rows.next(second) ||
        !std::ranges::all_of(second.cells, has_decimals))
      return;
    const std::size_t line = file_.line_of(first.text);
    file_.fail(
        first.text, "this row may be a header that numbers the columns",
        fmt::format("add 'first_line: {}' beside 'file' if it is, or 'first_line: {}' if not",
                    line + 1, line));
  }

  const CsvFile& file_;
  const CsvRequest& request_;
  char delimiter_ = 0;        ///< As the model or the file declares it.
  std::string_view titles_;   ///< Where the header may be.
  std::string_view numbers_;  ///< Where the numbers may be.
};

}  // namespace

std::string unquoted(std::string_view cell) {
  std::string name;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    name += cell[i];
    if (cell.substr(i).starts_with("\"\"")) ++i;
  }
  return name;
}

Table find_table(const CsvFile& file, const CsvRequest& request) {
  return TableFinder(file, request).find();
}

}  // namespace bmoll::dsl
