#pragma once

#include <optional>
#include <string_view>

#include "dsl/read/csv_rows.hpp"

namespace bmoll::dsl {

/// A cell's number if `decimal` is the decimal mark. Thousands may be grouped by another mark.
std::optional<double> read_with_mark(std::string_view cell, char decimal);

/// Whether a cell is a number under either decimal mark.
bool is_number(std::string_view cell);

bool has_number(const Row& row);

/// Whether a cell that is no number was probably meant as one, such as `n/a`, `5%` or `1.O`.
bool resembles_number(std::string_view cell);

/// Reads the cells of one table, and holds them to one decimal mark.
class NumberReader {
 public:
  /// `declared` is the decimal mark that the model gave, or zero.
  NumberReader(const CsvFile& file, char declared) : file_(file), declared_(declared) {}

  /// Empty if the cell is no number.
  std::optional<double> read(std::string_view cell);

  /// Throws if the cells read were like 1.234 or 1,234, and the rest of the body does not tell
  /// whether those are thousands.
  void finish(std::string_view body, char delimiter) const;

 private:
  void note(std::string_view cell, char mark, bool certain);

  const CsvFile& file_;
  char declared_;
  char mark_ = 0;  ///< The decimal mark as the cells so far have used it.
  bool certain_ = false;
  std::string_view witness_;  ///< The cell that showed it.
};

}  // namespace bmoll::dsl
