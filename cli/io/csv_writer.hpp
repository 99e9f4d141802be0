#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "cli/io/output.hpp"

namespace bmoll::cli {

class CsvWriter {
 public:
  explicit CsvWriter(Output& output) : output_(output) {}

  /// Text that a spreadsheet would run as a formula gets a leading apostrophe.
  CsvWriter& text(std::string_view cell);
  CsvWriter& texts(std::initializer_list<std::string_view> cells);
  /// A number that is not finite leaves the cell empty.
  CsvWriter& number(double cell);
  CsvWriter& integer(std::int64_t cell);
  void end_row();

 private:
  Output& next_cell();

  Output& output_;
  bool first_ = true;
};

}  // namespace bmoll::cli
