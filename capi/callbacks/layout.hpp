#pragma once

#include <string>
#include <vector>

#include "capi/callbacks/definition.hpp"

namespace bmoll::capi {

/// Maps the entries of a matrix from the order in which a callback fills them to the solver's.
struct Layout {
  enum class Order {
    by_rows,
    lower_triangle  ///< By columns, with the whole diagonal.
  };

  Layout() = default;
  /// An absent pattern counts as dense. Throws InputError, which calls the matrix `what`.
  Layout(const Pattern& pattern, Index row_count, Index column_count, Order order,
         const std::string& what);

  /// Adds up the callback's numbers in the solver's order.
  void gather(VectorIn given_values, VectorOut values) const;
  /// Products with the matrix whose entries are `values`.
  void multiply(VectorIn values, VectorIn v, VectorOut product) const;
  void multiply_transposed(VectorIn values, VectorIn v, VectorOut product) const;
  /// The lower triangle as a compressed matrix of zeros.
  [[nodiscard]] SparseMatrix triangle() const;
  [[nodiscard]] Index size() const { return static_cast<Index>(entries.size()); }

  Index rows = 0;
  Index columns = 0;
  std::vector<Entry> given;    ///< In the callback's order.
  std::vector<int> positions;  ///< Of each given entry among `entries`, or -1 if it is not read.
  std::vector<Entry> entries;  ///< In the solver's order.
  bool same_order = true;      ///< Then the callback writes straight into the solver's array.
  ColumnGroups groups;         ///< Filled only where the matrix is to be differenced.
};

}  // namespace bmoll::capi
