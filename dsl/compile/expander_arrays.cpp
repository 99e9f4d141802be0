// Names, their subscripts, and the labels that those may stand for.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/support/numbers.hpp"
#include "dsl/compile/expander.hpp"

namespace bmoll::dsl {
namespace {

using Kind = Expression::Kind;
using Strides = std::array<Index, 3>;

const Shape& array_of(const Expression& use) {
  return use.symbol != nullptr ? use.symbol->shape : use.parts[0].shape;
}

std::span<const Expression> subscripts_of(const Expression& use) {
  return std::span(use.parts).subspan(use.symbol != nullptr ? 0 : 1);
}

std::string name_of(const Expression& use) {
  return use.symbol != nullptr ? use.symbol->name : "(" + use.parts[0].span.excerpt() + ")";
}

const LabelSet* set_of(const Expression& expression, const Domain& domain) {
  return expression.kind == Kind::index ? domain.loops[expression.slot].set : expression.set;
}

bool is_quoted(const LabelSet* set) { return set != nullptr && set->name().empty(); }

Strides row_by_row(const Shape& shape) {
  return {Index{shape.sizes[1]} * shape.sizes[2], shape.sizes[2], 1};
}

Strides column_by_column(const Shape& shape) {
  return {1, shape.sizes[0], Index{shape.sizes[0]} * shape.sizes[1]};
}

Index cell(const std::array<Access, 3>& axes, const Strides& strides, Index k) {
  return axes[0][k] * strides[0] + axes[1][k] * strides[1] + axes[2][k] * strides[2];
}

Access cells(const std::array<Access, 3>& axes, const Strides& strides, Index count) {
  const auto is_first = [](const Access& axis) { return axis.is_fixed() && axis.offset == 0; };
  if (strides[0] == 1 && is_first(axes[1]) && is_first(axes[2])) return axes[0];
  if (!axes[0].list && !axes[1].list && !axes[2].list) {
    return {cell(axes, strides, 0), cell(axes, strides, 1) - cell(axes, strides, 0)};
  }
  std::vector<int> entries(count);
  for (Index k = 0; k < count; ++k) entries[k] = static_cast<int>(cell(axes, strides, k));
  return Access::of(std::move(entries));
}

[[noreturn]] void refuse_subscript(const Expression& use, std::size_t axis, double value,
                                   const std::string& where) {
  const Shape& shape = array_of(use);
  const std::string name = name_of(use);
  std::vector<std::string> shown;
  for (const Expression& part : subscripts_of(use)) shown.push_back(part.span.excerpt());
  shown[axis] = format_number(value);
  const std::string entry = fmt::format("{}[{}]", name, fmt::join(shown, ", "));
  if (std::isnan(as_whole(value))) {
    use.span.fail(fmt::format("the index in {} is not a whole number{}", entry, where),
                  "round with floor or ceil");
  }
  const std::string extent =
      shape.rank > 1 ? "is " + shape.extent()
                     : fmt::format("has {} entr{}", shape.count(), shape.is_single() ? "y" : "ies");
  const LabelSet* set = shape.sets.at(axis);
  use.span.fail(fmt::format("{} is out of range{}: '{}' {}", entry, where, name, extent),
                set != nullptr && set->find(shown[axis])
                    ? "a number is a position; put a label in quotes"
                : value < 1 ? "indices start at 1"
                            : "");
}

}  // namespace

/// Positions in one set as positions in another, which are zero for the labels that it lacks.
Operand Expander::translate(const Operand& positions, Index count, const LabelSet& from,
                            const LabelSet& to) {
  std::vector<int>& table = translations_[{&from, &to}];
  while (std::ssize(table) < from.size()) {
    table.push_back(to.find(from[table.size()]).value_or(-1) + 1);
  }
  const auto at = [&](Index k) { return table[static_cast<std::size_t>(positions.value(k)) - 1]; };
  if (positions.is_number()) return Operand::number(at(0));
  Matrix values(count, 1);
  for (Index k = 0; k < count; ++k) values(k) = at(k);
  return Operand::constant(std::move(values));
}

/// The values of two sides, which are equal just where their labels are.
std::array<Operand, 2> Expander::comparable(const Expression& a, const Domain& for_a,
                                            const Expression& b, const Domain& for_b) {
  const LabelSet* to = set_of(a, for_a);
  const LabelSet* from = set_of(b, for_b);
  if (is_quoted(to) && !is_quoted(from)) {
    auto [second, first] = comparable(b, for_b, a, for_a);
    return {std::move(first), std::move(second)};
  }
  if (is_quoted(from) && to == nullptr) {
    a.span.fail(fmt::format("'{}' is a number, and is compared with a label", a.span.excerpt()),
                "run an index over a set, or read a column of labels with 'in: SET'");
  }
  if (is_quoted(from) && !is_quoted(to) && !to->find((*from)[0])) {
    b.span.fail(to->lacks((*from)[0]));
  }
  std::array<Operand, 2> sides{value(a, for_a), value(b, for_b)};
  if (to != nullptr && from != nullptr && to != from) {
    sides[1] = translate(sides[1], for_b.count, *from, *to);
  }
  return sides;
}

Form Expander::expand_match(const Expression& match, const Domain& domain) {
  const auto [a, b] = comparable(match.parts[0], domain, match.parts[1], domain);
  return algebra_.apply(*match.parts[1].joint, Form::of(domain.count, a), Form::of(domain.count, b),
                        match.span);
}

Operand Expander::expand_range(const Expression& range, const Domain& domain) {
  Operand first = value(range.parts[0], domain);
  if (!range.is_array()) return first;
  Matrix values(domain.count, 1);
  for (Index k = 0; k < domain.count; ++k) {
    values(k) = as_whole(first.value(k)) + static_cast<double>(domain.entry[k]);
  }
  return Operand::constant(std::move(values));
}

Access Expander::subscript(const Expression& use, std::size_t axis, const Domain& domain) {
  const Expression& part = subscripts_of(use)[axis];
  const LabelSet* from = set_of(part, domain);
  const LabelSet* to = array_of(use).sets.at(axis);
  if (is_quoted(from) && to == nullptr) {
    part.span.fail(fmt::format("the entries of '{}' have no labels here", name_of(use)),
                   "give it a set as its size, or read it with 'by'");
  }
  const Operand given = value(part, domain);
  const bool by_label = from != nullptr && to != nullptr && from != to;
  const Operand values = by_label ? translate(given, domain.count, *from, *to) : given;
  const auto extent = static_cast<double>(array_of(use).sizes.at(axis));
  std::vector<int> entries(values.is_number() ? 1 : domain.count);
  for (Index k = 0; k < std::ssize(entries); ++k) {
    const double position = as_whole(values.value(k));
    if (!(position >= 1 && position <= extent)) {
      if (by_label)
        part.span.fail(to->lacks((*from)[static_cast<std::size_t>(given.value(k)) - 1]));
      refuse_subscript(
          use, axis, values.value(k),
          values.is_number() && part.slot >= domain.loops.size() ? "" : domain.where(k));
    }
    entries[k] = static_cast<int>(position) - 1;
  }
  return Access::of(std::move(entries));
}

/// Each element's position along each axis of the array that is subscripted.
std::array<Access, 3> Expander::subscripts(const Expression& use, const Domain& domain) {
  const std::span<const Expression> given = subscripts_of(use);
  std::array<Access, 3> axes{Access::only(0), Access::only(0), Access::only(0)};
  int slices = 0;
  for (std::size_t axis = 0; axis < std::max<std::size_t>(array_of(use).rank, given.size());
       ++axis) {
    if (axis >= given.size() || given[axis].kind == Kind::every) {
      axes.at(axis) = domain.along(use.shape, slices++);
    } else if (given[axis].is_slice()) {
      axes.at(axis) =
          subscript(use, axis, {domain.count, domain.loops, domain.along(use.shape, slices++)});
    } else {
      axes.at(axis) = subscript(use, axis, domain);
    }
  }
  return axes;
}

/// The same elements, standing for the entries of the whole array that the subscripts pick.
Domain Expander::at_subscripts(const Expression& use, const Domain& domain) {
  const Shape& shape = array_of(use);
  if (subscripts_of(use).empty()) {
    return use.is_array() ? domain : Domain{domain.count, domain.loops};
  }
  const std::array<Access, 3> axes = subscripts(use, domain);
  const Strides strides = row_by_row(shape);
  if (shape.count() <= Domain::page_size) {
    return {domain.count, domain.loops, cells(axes, strides, domain.count)};
  }
  return domain.at_entries([&](Index k) { return cell(axes, strides, k); });
}

/// A copy in the variables' order, which makes arithmetic on whole arrays run along memory.
const Operand& Expander::by_rows(const Symbol& data) {
  const auto [known, added] = by_rows_.try_emplace(&data);
  if (!added) return known->second;
  const auto [rows, columns, layers] = data.shape.sizes;
  Matrix values(Index{columns} * layers, rows);
  for (Index layer = 0, k = 0; layer < layers; ++layer) {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < rows; ++i) values(j * layers + layer, i) = data.value.value(k++);
    }
  }
  return known->second = Operand::constant(std::move(values));
}

Operand Expander::expand_name(const Expression& name, const Domain& domain) {
  const Symbol& symbol = *name.symbol;
  if (name.kind == Kind::call) {
    Domain arguments{domain.count};
    if (name.is_array()) arguments = {domain.count, {}, domain.entry, domain.page};
    for (std::size_t k = 0; k < name.parts.size(); ++k) {
      const Expression& part = name.parts[k];
      arguments.loops.push_back({symbol.arguments[k], value(part, domain), set_of(part, domain)});
    }
    return expand_definition(symbol, std::move(arguments));
  }
  if (symbol.kind == Symbol::Kind::definition) {
    Domain entries = at_subscripts(name, domain);
    entries.loops.clear();
    return expand_definition(symbol, std::move(entries));
  }
  if (symbol.sparse || symbol.identity) {
    const auto [rows, columns, layers] = subscripts(name, domain);
    Matrix values(domain.count, 1);
    for (Index k = 0; k < domain.count; ++k) {
      values(k) = symbol.sparse           ? symbol.sparse->at(rows[k], columns[k])
                  : rows[k] == columns[k] ? 1
                                          : 0;
    }
    return Operand::constant(std::move(values)).through({}, domain.count);
  }
  const bool by_columns = symbol.kind == Symbol::Kind::data && symbol.shape.rank > 1;
  if (name.parts.empty()) {
    return (by_columns ? by_rows(symbol) : symbol.value)
        .through(name.is_array() ? domain.entry : Access::only(0), domain.count);
  }
  const Strides strides = by_columns ? column_by_column(symbol.shape) : row_by_row(symbol.shape);
  return symbol.value.through(cells(subscripts(name, domain), strides, domain.count), domain.count);
}

}  // namespace bmoll::dsl
