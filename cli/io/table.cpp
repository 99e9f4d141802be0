#include "cli/io/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

constexpr std::size_t widest_cell = 60;

std::string html_row(const Table& table, const Table::Row& row, std::string_view tag) {
  std::string html = "<tr>";
  for (std::size_t k = 0; k < row.size(); ++k) {
    html += fmt::format("<{0}{1}>{2}</{0}>", tag, k < table.text_columns ? " class=\"text\"" : "",
                        escape_markup(row[k]));
  }
  return html + "</tr>\n";
}

}  // namespace

std::string to_text(const Table& table) {
  std::vector<Table::Row> rows{table.header};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<std::size_t> widths(table.header.size());
  for (Table::Row& row : rows) {
    if (table.is_heading(row)) continue;
    for (std::size_t k = 0; k < row.size(); ++k) {
      row[k] = shorten(row[k], widest_cell);
      widths.at(k) = std::max(widths.at(k), display_width(row[k]));
    }
  }
  std::string text;
  const bool headed = std::ranges::any_of(rows, [&](auto& row) { return table.is_heading(row); });
  for (const Table::Row& row : rows) {
    if (table.is_heading(row)) {
      text += printable(row[0]) + '\n';
      continue;
    }
    std::string line = headed ? "  " : "";
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string padding(widths[k] - display_width(row[k]), ' ');
      line += (k < table.text_columns ? row[k] + padding : padding + row[k]) + "   ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    if (!line.empty()) text += line + '\n';
  }
  return text;
}

std::string to_html(const Table& table) {
  std::string html = "<div class=\"scroll\"><table>\n" + html_row(table, table.header, "th");
  for (const Table::Row& row : table.rows) {
    html += table.is_heading(row)
                ? fmt::format("<tr class=\"heading\"><th colspan=\"{}\">{}</th></tr>\n",
                              table.header.size(), escape_markup(row[0]))
                : html_row(table, row, "td");
  }
  return html + "</table></div>\n";
}

}  // namespace bmoll::cli
