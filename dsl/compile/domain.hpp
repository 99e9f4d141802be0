#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dsl/graph/node.hpp"

namespace bmoll::dsl {

/// The elements that an expression is worked out for: every combination of the indices around it.
struct Domain {
  struct Loop {
    std::string_view index;
    Operand values;
  };

  Index count = 1;
  std::vector<Loop> loops{};
  Access entry = Access::only(0);  ///< Which entry of a vector each element stands for.

  /// The domain whose element k is this one's element inner[k].
  [[nodiscard]] Domain through(const Access& inner, Index inner_count) const;
  /// "i = 3, j = 1" for that element, or "" outside any loop.
  [[nodiscard]] std::string indices(Index element) const;
  /// The same after ", where ".
  [[nodiscard]] std::string where(Index element) const;
};

/// A loop inside a domain.
struct Nest {
  Domain inner;
  Access parent;         ///< The outer element that each inner one belongs to.
  Index per_parent = 0;  ///< Zero unless all outer elements have equally many.
};

/// The whole number that `value` is, but for rounding; or NaN.
double as_whole(double value);

/// Runs `index` from first[k] to last[k] for each element k. Throws InputError at `span`.
Nest nest_range(const Domain& outer, std::string_view index, const Operand& first,
                const Operand& last, const Span& span);
/// Runs over the entries of a vector for each element.
Nest nest_entries(const Domain& outer, Index length, const Span& span);

/// The numbers first, first + 1, ...
Operand counting(double first, Index count);

}  // namespace bmoll::dsl
