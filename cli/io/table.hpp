#pragma once

#include <string>
#include <vector>

namespace bmoll::cli {

/// Cells of plain text, for the terminal or a page.
struct Table {
  using Row = std::vector<std::string>;

  Row header;
  /// A row of one cell, in a table of several columns, is a heading over the rows that follow.
  std::vector<Row> rows;
  std::size_t text_columns = 1;  ///< These are aligned left, and the rest right.

  [[nodiscard]] bool is_heading(const Row& row) const {
    return row.size() == 1 && header.size() > 1;
  }
};

std::string to_text(const Table& table);
std::string to_html(const Table& table);

}  // namespace bmoll::cli
