#include "dsl/compile/family.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dsl/limits.hpp"

namespace bmoll::dsl {

Family::Family(Scope& scope, const NamedExpression& constraint)
    : syntax(parse_constraint(constraint.expression)) {
  Names::Indices indices;
  for (Range& range : syntax.ranges) {
    scope.names().bind(range, indices);
    const Expression* filter = range.filter ? &*range.filter : nullptr;
    domain =
        scope.expander().nest(domain, range.index, range.over, filter, nullptr, range.span).inner;
  }
  for (Expression& side : syntax.sides) {
    scope.names().bind(side, indices);
    require_no_dual(side, "a constraint");
  }
}

Shape Family::shape(std::size_t relation) const {
  return common_shape(syntax.sides[relation].shape, syntax.sides[relation + 1]);
}

Shape Family::dual_shape() const {
  const Span& origin = syntax.spans[0];
  if (syntax.relations.size() > 1) {
    origin.fail("a chain is two constraints, so it has no one dual",
                "write them apart, each with its name");
  }
  const Shape sides = shape(0).is_single() ? Shape{} : shape(0);
  if (std::ssize(domain.loops) + sides.rank > limits::array_rank) {
    origin.fail(fmt::format("its dual is past the limit of {} indices", limits::array_rank));
  }
  Shape all;
  auto count = static_cast<double>(sides.count());
  for (const Domain::Loop& loop : domain.loops) {
    double largest = loop.set != nullptr ? loop.set->size() : 1;
    for (Index k = 0; k < domain.count; ++k) {
      if (loop.values.value(k) < 1) {
        origin.fail("a dual is indexed from 1, so it has no entry for " + domain.indices(k));
      }
      largest = std::max(largest, loop.values.value(k));
    }
    all.append(checked_count(largest, origin), loop.set);
    checked_count(count *= largest, origin);
  }
  for (int axis = 0; axis < sides.rank; ++axis)
    all.append(sides.sizes.at(axis), sides.sets.at(axis));
  return all;
}

}  // namespace bmoll::dsl
