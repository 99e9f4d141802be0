#include "dsl/read/matrix_market.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/limits.hpp"
#include "dsl/read/csv_rows.hpp"
#include "dsl/read/fields.hpp"

namespace bmoll::dsl {
namespace {

bool has_banner(std::string_view text) {
  constexpr std::string_view banner = "%%MatrixMarket";
  return equal_ignoring_case(trim(text).substr(0, banner.size()), banner);
}

class MarketReader {
 public:
  explicit MarketReader(const std::shared_ptr<const Source>& source)
      : file_{source}, rest_(trim(file_.text())) {}

  GivenData read(std::int64_t most_entries) {
    read_banner();
    if (!next_row()) file_.fail(line_, "the line with the matrix's size is missing");
    require_words(coordinate_ ? 3 : 2,
                  coordinate_ ? "rows, columns and entries" : "rows and columns");
    const std::string_view sizes = line_;
    SparseData matrix{whole(0, 1, limits::sparse_side, "the number of rows"),
                      whole(1, 1, limits::sparse_side, "the number of columns")};
    if (mirror_ != 0 && matrix.rows != matrix.columns) {
      file_.fail(sizes, "a symmetric matrix must be square");
    }
    const std::int64_t cells = matrix.rows * matrix.columns;
    const std::int64_t count = coordinate_
                                   ? whole(2, 0, limits::data_entries, "the number of entries")
                               : mirror_ == 0 ? cells
                                              : (cells + mirror_ * matrix.rows) / 2;
    const bool vector = matrix.rows == 1 || matrix.columns == 1;
    const bool dense = vector || !coordinate_;
    if ((dense ? cells : count) > most_entries) {
      file_.fail(sizes, fmt::format("this file takes the data past the limit of {} entries",
                                    limits::data_entries));
    }
    for (std::int64_t k = 0; k < count; ++k) {
      if (!next_row()) {
        file_.fail(sizes,
                   fmt::format("this line promises {} entries, but the file has {}", count, k));
      }
      read_entry(matrix, k == 0);
    }
    if (next_row()) {
      file_.fail(line_, fmt::format("this is past the {} entries that the file promises", count));
    }
    if (!dense) return matrix;
    Array array{vector ? 1 : 2, vector ? cells : matrix.rows, vector ? 1 : matrix.columns,
                std::vector<double>(cells)};
    for (const auto& [i, j, value] : matrix.entries) array.values[i + matrix.rows * j] += value;
    return array;
  }

 private:
  void take_line() {
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line_.size() + 1, rest_.size()));
    words_.clear();
    constexpr std::size_t most_words = 6;
    for (std::string_view rest = trim(line_); !rest.empty() && words_.size() < most_words;) {
      words_.push_back(rest.substr(0, rest.find_first_of(" \t")));
      rest = trim(rest.substr(words_.back().size()));
    }
  }

  bool next_row() {
    while (!rest_.empty()) {
      take_line();
      if (!words_.empty() && !words_[0].starts_with('%')) return true;
    }
    return false;
  }

  void require_words(std::size_t count, std::string_view what) const {
    if (words_.size() == count) return;
    file_.fail(line_, fmt::format("this line should hold {}, set apart by spaces", what));
  }

  [[nodiscard]] std::size_t choice(std::size_t word,
                                   const std::vector<std::string_view>& known) const {
    for (std::size_t k = 0; k < known.size(); ++k) {
      if (equal_ignoring_case(words_[word], known[k])) return k;
    }
    file_.fail(words_[word], fmt::format("{} is not supported here; it may be {}",
                                         in_quotes(words_[word]), fmt::join(known, ", ")));
  }

  void read_banner() {
    take_line();
    if (!has_banner(line_) || words_.size() != 5 || !equal_ignoring_case(words_[1], "matrix")) {
      file_.fail(line_, "this is not the first line of a Matrix Market file",
                 "it reads like: %%MatrixMarket matrix coordinate real general");
    }
    coordinate_ = choice(2, {"array", "coordinate"}) == 1;
    pattern_ = choice(3, {"pattern", "real", "double", "integer", "unsigned-integer"}) == 0;
    mirror_ = static_cast<int>(choice(4, {"skew-symmetric", "general", "symmetric"})) - 1;
    if (pattern_ && !coordinate_) file_.fail(words_[3], "a pattern needs the coordinate format");
  }

  [[nodiscard]] std::int64_t whole(std::size_t word, std::int64_t least, std::int64_t most,
                                   std::string_view what) const {
    const std::optional<std::int64_t> number = parse_integer(words_[word]);
    if (!number || *number < least || *number > most) {
      file_.fail(words_[word], fmt::format("{} must be a whole number from {} to its limit of {}",
                                           what, least, most));
    }
    return *number;
  }

  [[nodiscard]] double last_number() const {
    const std::optional<double> number = parse_number(words_.back());
    if (!number || !std::isfinite(*number)) {
      file_.fail(words_.back(), in_quotes(words_.back()) + " is not a finite number",
                 decimal_comma_hint(words_.back()));
    }
    return *number;
  }

  void read_entry(SparseData& matrix, bool first) {
    if (coordinate_) {
      require_words(pattern_ ? 2 : 3,
                    pattern_ ? "a row and a column" : "a row, a column and a value");
      row_ = static_cast<int>(whole(0, 1, matrix.rows, "the row")) - 1;
      column_ = static_cast<int>(whole(1, 1, matrix.columns, "the column")) - 1;
    } else {
      require_words(1, "one number");
      if (first || ++row_ == matrix.rows) {
        column_ = first ? 0 : column_ + 1;
        row_ = mirror_ == 0 ? 0 : column_ + (mirror_ < 0 ? 1 : 0);
      }
    }
    const double value = pattern_ ? 1 : last_number();
    matrix.entries.push_back({row_, column_, value});
    if (mirror_ == 0 || row_ == column_) return;
    // An entry that is given on both sides would count twice.
    const int side = row_ > column_ ? 1 : -1;
    if (std::exchange(side_, side) == -side) {
      file_.fail(line_, "a symmetric file holds one triangle, and this entry is in the other",
                 "if the file holds the whole matrix, call it 'general' in its first line");
    }
    matrix.entries.push_back({column_, row_, mirror_ * value});
  }

  CsvFile file_;
  std::string_view rest_, line_;
  std::vector<std::string_view> words_;
  bool coordinate_ = true, pattern_ = false;
  int mirror_ = 0;  ///< The factor of an entry's image across the diagonal.
  int side_ = 0;
  int row_ = 0, column_ = 0;
};

}  // namespace

bool is_matrix_market(const Source& source) {
  return has_banner(source.text) || source.path.ends_with(".mtx");
}

GivenData read_matrix_market(const std::shared_ptr<const Source>& source,
                             std::int64_t most_entries) {
  return MarketReader(source).read(most_entries);
}

}  // namespace bmoll::dsl
