#include "core/problem/differences_sparse.hpp"

#include <algorithm>

namespace bmoll {
namespace {

using Lists = std::vector<std::vector<int>>;

/// Gives each column the first group that none of its neighbours is in.
Lists group_greedily(const Lists& rows_of, const Lists& columns_of) {
  const auto columns = static_cast<int>(rows_of.size());
  // A nearly full row leaves little to gain, and would make the search quadratic.
  const bool crowded = std::ranges::any_of(
      columns_of, [&](const auto& row) { return row.size() > 64 + rows_of.size() / 2; });
  Lists groups;
  std::vector<int> group_of(columns, -1);
  std::vector<int> barred_for(columns + 1, -1);
  for (int column = 0; column < columns; ++column) {
    if (rows_of[column].empty()) continue;
    std::size_t group = groups.size();
    if (!crowded) {
      for (const int row : rows_of[column]) {
        for (const int other : columns_of[row]) {
          if (group_of[other] >= 0) barred_for[group_of[other]] = column;
        }
      }
      group = 0;
      while (barred_for[group] == column) ++group;
    }
    if (group == groups.size()) groups.emplace_back();
    groups[group].push_back(column);
    group_of[column] = static_cast<int>(group);
  }
  return groups;
}

}  // namespace

ColumnGroups::ColumnGroups(const std::vector<Entry>& entries, Index rows, Index columns,
                           bool symmetric)
    : rows_(rows), columns_(columns) {
  Lists rows_of(columns);
  Lists columns_of(rows);
  int position = 0;
  for (const auto& [row, column] : entries) {
    columns_[column].push_back({row, position++});
    rows_of[column].push_back(row);
    columns_of[row].push_back(column);
    if (symmetric && row != column) {
      rows_of[row].push_back(column);
      columns_of[column].push_back(row);
    }
  }
  groups_ = group_greedily(rows_of, columns_of);
}

bool ColumnGroups::add(const Product& product, const Level& level, VectorIn point,
                       VectorOut values) const {
  Vector measured(rows_);
  Direction direction;
  for (const std::vector<int>& group : groups_) {
    direction.clear();
    for (const int column : group) {
      direction.push_back({column, typical_size(level, column, point[column])});
    }
    if (!product(direction, measured)) return false;
    for (const auto& [column, amount] : direction) {
      for (const auto& [row, position] : columns_[column]) {
        values[position] += measured[row] / amount;
      }
    }
  }
  return true;
}

}  // namespace bmoll
