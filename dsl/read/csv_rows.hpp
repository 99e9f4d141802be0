#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "dsl/read/source.hpp"

namespace bmoll::dsl {

/// The delimiter of a file with one column.
inline constexpr char no_delimiter = '\n';

/// A data file, whose cells are views of its text and so know their place.
struct CsvFile {
  std::shared_ptr<const Source> source;

  std::string_view text() const { return source->text; }
  std::size_t line_of(std::string_view cell) const;
  /// The byte at which a line, counted from 1, starts; the end of the text if there is none.
  std::size_t start_of_line(std::size_t line) const;
  [[noreturn]] void fail(std::string_view cell, std::string_view cause,
                         std::string_view hint = {}) const;
};

struct Row {
  std::string_view text;
  std::vector<std::string_view> cells;  ///< Trimmed, and without their outer quotes.
  bool comment = false;                 ///< It starts with "# ", as NumPy's header does.
  std::string_view open_quote;          ///< A quote that never closes, if there is one.

  /// The number of cells up to the last that is not empty.
  std::size_t extent() const;
};

/// Splits part of a file into rows, passing over those with nothing in them.
class RowReader {
 public:
  RowReader(const CsvFile& file, std::string_view part, char delimiter)
      : file_(file), rest_(part), delimiter_(delimiter) {}

  bool next(Row& row);

 private:
  void split(Row& row);
  std::size_t take_bare_cells(Row& row, std::size_t line_end) const;
  std::string_view take_cell(Row& row, std::size_t& at, std::size_t& line_end) const;
  std::size_t end_of_line(std::size_t from) const;
  std::size_t end_of_cell(std::size_t from, std::size_t line_end) const;
  std::size_t skip_blanks(std::size_t from, std::size_t line_end) const;

  const CsvFile& file_;
  std::string_view rest_;
  char delimiter_;
};

}  // namespace bmoll::dsl
