#pragma once

#include <vector>

#include "dsl/graph/access.hpp"

namespace bmoll::dsl {

/// Where a sparse matrix has entries, row by row.
struct Pattern {
  std::vector<int> starts{0};
  std::vector<int> columns;

  [[nodiscard]] Index entries() const { return static_cast<Index>(columns.size()); }
  [[nodiscard]] Index length(Index row) const { return starts[row + 1] - starts[row]; }
};

/// Places in a matrix, in any order and with repeats.
struct Cells {
  std::vector<int> rows, columns;

  void reserve(Index count);
  void add(Index row, Index column) {
    rows.push_back(static_cast<int>(row));
    columns.push_back(static_cast<int>(column));
  }
};

/// The union of the lists.
Pattern pattern_of(Index rows, const std::vector<const Cells*>& lists);

/// The entry of the pattern that each cell is.
Access locate(const Pattern& pattern, Cells cells);

/// Eigen's form of the pattern. A column-major matrix takes the pattern's rows as its columns.
template <class Sparse>
Sparse to_sparse(const Pattern& pattern, Index rows, Index columns) {
  Sparse matrix(rows, columns);
  matrix.resizeNonZeros(pattern.entries());
  std::copy(pattern.starts.begin(), pattern.starts.end(), matrix.outerIndexPtr());
  std::copy(pattern.columns.begin(), pattern.columns.end(), matrix.innerIndexPtr());
  std::fill_n(matrix.valuePtr(), pattern.entries(), 1.0);
  return matrix;
}

}  // namespace bmoll::dsl
