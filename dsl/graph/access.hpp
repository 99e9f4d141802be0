#pragma once

#include <memory>
#include <vector>

#include "core/support/linear_algebra.hpp"

namespace bmoll::dsl {

/// Which entry of an array the k-th element of a loop touches: a strided slice, or else a list.
struct Access {
  Index offset = 0;
  Index stride = 1;
  std::shared_ptr<const std::vector<int>> list{};

  /// As a slice, if the entries are evenly spaced.
  static Access of(std::vector<int> entries);
  /// The same entry for every element.
  static Access only(Index entry) { return {entry, 0}; }

  Index operator[](Index k) const { return list ? (*list)[k] : offset + stride * k; }
  /// k -> (*this)[inner[k]], for k below `count`.
  [[nodiscard]] Access after(const Access& inner, Index count) const;

  [[nodiscard]] bool is_fixed() const { return !list && stride == 0; }
  [[nodiscard]] bool is_contiguous(Index count) const {
    return !list && (stride == 1 || count <= 1);
  }
  [[nodiscard]] bool is_identity(Index count) const { return is_contiguous(count) && offset == 0; }
  [[nodiscard]] bool equals(const Access& other, Index count) const;
};

}  // namespace bmoll::dsl
