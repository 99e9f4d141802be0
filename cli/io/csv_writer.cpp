#include "cli/io/csv_writer.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

bool looks_like_formula(std::string_view cell) {
  while (!cell.empty()) {
    const char32_t c = take_character(cell);
    if (c != ' ') return std::u32string_view(U"=+-@＝＋－＠").find(c) != std::u32string_view::npos;
  }
  return false;
}

}  // namespace

CsvWriter& CsvWriter::text(std::string_view cell) {
  const std::string clean = (looks_like_formula(cell) ? "'" : "") + printable(cell);
  // Where the decimal mark is a comma, spreadsheets split at semicolons.
  if (clean.find_first_of(",;\"") == std::string::npos) {
    next_cell() << clean;
    return *this;
  }
  next_cell() << "\"";
  for (const char& c : clean) output_ << (c == '"' ? "\"\"" : std::string_view(&c, 1));
  output_ << "\"";
  return *this;
}

CsvWriter& CsvWriter::texts(std::initializer_list<std::string_view> cells) {
  for (const std::string_view cell : cells) text(cell);
  return *this;
}

CsvWriter& CsvWriter::number(double cell) {
  next_cell();
  if (std::isfinite(cell)) output_.number(cell);
  return *this;
}

CsvWriter& CsvWriter::integer(std::int64_t cell) {
  next_cell() << std::to_string(cell);
  return *this;
}

void CsvWriter::end_row() {
  output_ << "\n";
  first_ = true;
}

Output& CsvWriter::next_cell() { return output_ << (std::exchange(first_, false) ? "" : ","); }

}  // namespace bmoll::cli
