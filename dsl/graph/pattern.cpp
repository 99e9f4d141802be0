#include "dsl/graph/pattern.hpp"

#include <algorithm>
#include <numeric>

namespace bmoll::dsl {

void Cells::reserve(Index count) {
  rows.reserve(count);
  columns.reserve(count);
}

Pattern pattern_of(Index rows, const std::vector<const Cells*>& lists) {
  Pattern pattern;
  std::vector<int>& ends = pattern.starts;
  ends.assign(rows + 2, 0);
  for (const Cells* cells : lists) {
    for (const int row : cells->rows) ++ends[row + 2];
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int>& columns = pattern.columns;
  columns.resize(ends.back());
  for (const Cells* cells : lists) {
    for (std::size_t k = 0; k < cells->rows.size(); ++k) {
      columns[ends[cells->rows[k] + 1]++] = cells->columns[k];
    }
  }
  ends.pop_back();

  int kept = 0;
  for (int row = 0, first = 0; row < rows; ++row) {
    const int last = ends[row + 1];
    if (!std::is_sorted(columns.begin() + first, columns.begin() + last)) {
      std::sort(columns.begin() + first, columns.begin() + last);
    }
    for (int previous = -1; first < last; ++first) {
      if (columns[first] != previous) previous = columns[kept++] = columns[first];
    }
    ends[row + 1] = kept;
  }
  columns.resize(kept);
  columns.shrink_to_fit();
  return pattern;
}

Access locate(const Pattern& pattern, Cells cells) {
  const int* columns = pattern.columns.data();
  for (std::size_t k = 0; k < cells.rows.size(); ++k) {
    int& row = cells.rows[k];
    row = static_cast<int>(std::lower_bound(columns + pattern.starts[row],
                                            columns + pattern.starts[row + 1], cells.columns[k]) -
                           columns);
  }
  return Access::of(std::move(cells.rows));
}

}  // namespace bmoll::dsl
