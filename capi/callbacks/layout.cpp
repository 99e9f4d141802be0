#include "capi/callbacks/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/support/error.hpp"
#include "core/support/limits.hpp"

namespace bmoll::capi {
namespace {

std::vector<Entry> list_entries(const Pattern& pattern, Index rows, Index columns,
                                const std::string& what) {
  if (pattern.kind == Pattern::Kind::sparse) {
    for (const auto& [row, column] : pattern.entries) {
      if (row < rows && column < columns) continue;
      throw InputError(
          fmt::format("{} is {} by {}, so it has no row {}, column {}; both count from 0", what,
                      rows, columns, row, column));
    }
    return pattern.entries;
  }
  if (rows * columns > limits::data_entries) {
    throw InputError(fmt::format("{} is {} by {}, too large to be dense; give its sparse pattern",
                                 what, rows, columns));
  }
  std::vector<Entry> entries;
  entries.reserve(rows * columns);
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) entries.push_back({row, column});
  }
  return entries;
}

}  // namespace

Layout::Layout(const Pattern& pattern, Index row_count, Index column_count, Order order,
               const std::string& what)
    : rows(row_count), columns(column_count), given(list_entries(pattern, rows, columns, what)) {
  const bool symmetric = order == Order::lower_triangle;
  const auto stored = [&](Entry entry) {
    return symmetric && entry.row < entry.column ? Entry{entry.column, entry.row} : entry;
  };
  const auto key = [&](Entry entry) {
    return symmetric ? entry.column * rows + entry.row : entry.row * columns + entry.column;
  };
  std::ranges::transform(given, std::back_inserter(entries), stored);
  for (int i = 0; symmetric && i < rows; ++i) entries.push_back({i, i});
  std::ranges::stable_sort(entries, {}, key);
  entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
  same_order = given == entries;

  std::vector<int> seen_in_row(entries.size(), -1);
  for (const Entry entry : given) {
    if (symmetric && pattern.kind != Pattern::Kind::sparse && entry.row < entry.column) {
      positions.push_back(-1);
      continue;
    }
    const auto position =
        same_order
            ? static_cast<Index>(positions.size())
            : std::ranges::lower_bound(entries, key(stored(entry)), {}, key) - entries.begin();
    const int earlier = std::exchange(seen_in_row[position], entry.row);
    if (earlier >= 0 && earlier != entry.row) {
      throw InputError(fmt::format(
          "{0} lists both row {1}, column {2} and row {2}, column {1}; give one of each such pair",
          what, entry.row, entry.column));
    }
    positions.push_back(static_cast<int>(position));
  }
}

void Layout::gather(VectorIn given_values, VectorOut values) const {
  values.setZero();
  for (Index k = 0; k < given_values.size(); ++k) {
    if (positions[k] >= 0) values[positions[k]] += given_values[k];
  }
}

void Layout::multiply(VectorIn values, VectorIn v, VectorOut product) const {
  product.setZero();
  Index k = 0;
  for (const auto& [row, column] : entries) product[row] += values[k++] * v[column];
}

void Layout::multiply_transposed(VectorIn values, VectorIn v, VectorOut product) const {
  product.setZero();
  Index k = 0;
  for (const auto& [row, column] : entries) product[column] += values[k++] * v[row];
}

SparseMatrix Layout::triangle() const {
  SparseMatrix matrix(rows, columns);
  matrix.reserve(size());
  for (const auto& [row, column] : entries) {
    if (row == column) matrix.startVec(column);
    matrix.insertBack(row, column) = 0;
  }
  matrix.finalize();
  return matrix;
}

}  // namespace bmoll::capi
