#pragma once

#include <functional>
#include <vector>

#include "core/problem/differences.hpp"

/// The listed entries of a Jacobian or Hessian, from as few evaluations as their pattern allows.
namespace bmoll {

struct Entry {
  int row;
  int column;
  friend bool operator==(const Entry&, const Entry&) = default;
};

/// Columns that share no row can be measured by one product (Curtis, Powell and Reid, 1974).
class ColumnGroups {
 public:
  using Product = std::function<bool(const Direction&, VectorOut)>;

  ColumnGroups() = default;
  /// With `symmetric`, the entries are one triangle of the matrix.
  ColumnGroups(const std::vector<Entry>& entries, Index rows, Index columns, bool symmetric);

  /// Adds to `values`, in the order of the entries, the matrix whose products these are. Its
  /// columns belong to the variables of `level`, which stand at `point`.
  bool add(const Product& product, const Level& level, VectorIn point, VectorOut values) const;

 private:
  struct Member {
    int row;
    int position;
  };
  Index rows_ = 0;
  std::vector<std::vector<Member>> columns_;
  std::vector<std::vector<int>> groups_;
};

}  // namespace bmoll
