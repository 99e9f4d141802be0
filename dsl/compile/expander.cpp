#include "dsl/compile/expander.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/support/numbers.hpp"
#include "dsl/graph/loops.hpp"

namespace bmoll::dsl {
namespace {

using Kind = Expression::Kind;

/// Whether the expression is the same in all rounds of the loops around it, and these repeat it.
bool repeats(const Expression& expression, const Domain& domain) {
  return expression.slot >= domain.loops.size() &&
         domain.count > std::max<Index>(expression.length, 1);
}

std::size_t hash_of(const Symbol& definition, const Domain& arguments) {
  std::size_t hash = std::hash<const Symbol*>()(&definition) + arguments.count;
  const auto mix = [&](std::uint64_t bits) {
    hash = (hash ^ bits ^ (bits >> 32U)) * 0x100000001b3;
  };
  for (const Index k : {Index{0}, arguments.count / 2, arguments.count - 1}) {
    mix(arguments.entry[k]);
    for (const Domain::Loop& loop : arguments.loops) {
      mix(std::bit_cast<std::uint64_t>(loop.values.value(k)));
    }
  }
  return hash;
}

bool same_elements(const Domain& a, const Domain& b) {
  if (a.count != b.count || !a.entry.equals(b.entry, a.count)) return false;
  for (std::size_t loop = 0; loop < a.loops.size(); ++loop) {
    for (Index k = 0; k < a.count; ++k) {
      if (a.loops[loop].values.value(k) != b.loops[loop].values.value(k)) return false;
    }
  }
  return true;
}

/// The entries of a column-major matrix.
Access cells(const Access& rows, const Access& columns, Index height, Index count) {
  if (!rows.list && !columns.list) {
    return {rows.offset + height * columns.offset, rows.stride + height * columns.stride};
  }
  std::vector<int> entries(count);
  for (Index k = 0; k < count; ++k) entries[k] = static_cast<int>(rows[k] + height * columns[k]);
  return Access::of(std::move(entries));
}

Operand ones_where_equal(const Access& rows, const Access& columns, Index count) {
  Matrix values(count, 1);
  for (Index k = 0; k < count; ++k) values(k) = rows[k] == columns[k] ? 1 : 0;
  return Operand::constant(std::move(values)).through({}, count);
}

[[noreturn]] void refuse_subscript(const Expression& name, std::size_t which, double value,
                                   const std::string& where) {
  const Symbol& symbol = *name.symbol;
  std::vector<std::string> shown;
  for (const Expression& part : name.parts) shown.push_back(part.span.excerpt());
  shown[which] = format_number(value);
  const std::string entry = fmt::format("{}[{}]", name.name, fmt::join(shown, ", "));
  if (std::isnan(as_whole(value))) {
    name.span.fail(fmt::format("the index in {} is not a whole number{}", entry, where),
                   "round with floor or ceil");
  }
  const std::string extent =
      symbol.rank == 2 ? fmt::format("is {} by {}", symbol.rows, symbol.columns)
                       : fmt::format("has {} entr{}", symbol.rows, symbol.rows == 1 ? "y" : "ies");
  name.span.fail(fmt::format("{} is out of range{}: '{}' {}", entry, where, name.name, extent),
                 value < 1 ? "indices start at 1" : "");
}

/// An infinite result passes only where the user brought in an infinity.
void check_defined(const Expression& expression, const Domain& domain, const Operand& result,
                   const std::vector<Operand>& inputs) {
  if (result.data ? all_finite(result.data->data(), result.data->size())
                  : std::isfinite(result.scale)) {
    return;
  }
  for (Index k = 0; k < domain.count; ++k) {
    const auto finite = [&](const Operand& operand) { return std::isfinite(operand.value(k)); };
    const bool undefined = std::isnan(result.value(k));
    if (undefined || (!finite(result) && std::all_of(inputs.begin(), inputs.end(), finite))) {
      expression.span.fail(fmt::format("'{}' is {}{}", expression.span.excerpt(),
                                       undefined ? "undefined" : "infinite", domain.where(k)));
    }
  }
}

}  // namespace

Operand Expander::value(const Expression& expression, const Domain& domain) {
  if (domain.count == 0) return Operand::number(0);
  if (expression.kind == Kind::number) return Operand::number(expression.number);
  if (expression.kind == Kind::index) return domain.loops[expression.slot].values;
  if (repeats(expression, domain)) return expand_once(expression, domain);
  if (expression.symbol != nullptr) {
    spend(expression, domain);
    return expand_name(expression, domain);
  }
  if (expression.is_operation() && !expression.varies) {
    spend(expression, domain);
    return expand_constant(expression, domain);
  }
  return graph_.collect(expand(expression, domain));
}

Form Expander::expand(const Expression& expression, const Domain& domain) {
  if (domain.count == 0) return {};
  if (expression.parts.empty() || expression.symbol != nullptr || repeats(expression, domain) ||
      (expression.is_operation() && !expression.varies)) {
    return Form::of(domain.count, value(expression, domain));
  }
  spend(expression, domain);
  switch (expression.kind) {
    case Kind::choice:
      return expand_choice(expression, domain);
    case Kind::sum:
    case Kind::total:
      return expand_sum(expression, domain);
    case Kind::quad:
      return expand_quad(expression, domain);
    default:
      return expand_operation(expression, domain);
  }
}

Operand Expander::expand_once(const Expression& expression, const Domain& domain) {
  const Domain own{std::max<Index>(expression.length, 1),
                   std::vector<Domain::Loop>(domain.loops.size()), Access{}};
  return value(expression, own)
      .through(expression.length > 1 ? domain.entry : Access::only(0), domain.count);
}

Form Expander::expand_operation(const Expression& expression, const Domain& domain) {
  Form result = expand(expression.parts[0], domain);
  if (expression.kind == Kind::unary) {
    return algebra_.apply(*expression.function, std::move(result), expression.span);
  }
  for (auto part = expression.parts.begin() + 1; part != expression.parts.end(); ++part) {
    result =
        algebra_.apply(*part->joint, std::move(result), expand(*part, domain), expression.span);
  }
  return result;
}

std::string Expander::kernel_text(const Expression& expression, const Domain& domain,
                                  std::vector<Operand>& inputs) {
  if (!expression.is_operation() || repeats(expression, domain)) {
    inputs.push_back(value(expression, domain));
    return kernel_input(inputs.size() - 1);
  }
  std::string text = kernel_text(expression.parts[0], domain, inputs);
  if (expression.kind == Kind::unary) return kernel_call(*expression.function, text);
  for (auto part = expression.parts.begin() + 1; part != expression.parts.end(); ++part) {
    text = kernel_call(*part->joint, text, kernel_text(*part, domain, inputs));
  }
  return text;
}

Operand Expander::expand_constant(const Expression& expression, const Domain& domain) {
  const auto evaluate = [&](const std::string& text, const std::vector<Operand>& inputs) {
    Operand result = algebra_.evaluate(text, inputs, domain.count);
    check_defined(expression, domain, result, inputs);
    return result;
  };
  if (expression.size <= Kernel::max_inputs) {
    std::vector<Operand> inputs;
    const std::string text = kernel_text(expression, domain, inputs);
    return evaluate(text, inputs);
  }
  // Too long for one kernel, so one operation at a time.
  Operand result = value(expression.parts[0], domain);
  if (expression.kind == Kind::unary) {
    return evaluate(kernel_call(*expression.function, kernel_input(0)), {result});
  }
  for (auto part = expression.parts.begin() + 1; part != expression.parts.end(); ++part) {
    spend(expression.parts[0], domain);
    result = evaluate(kernel_call(*part->joint, kernel_input(0), kernel_input(1)),
                      {result, value(*part, domain)});
  }
  return result;
}

Form Expander::expand_choice(const Expression& choice, const Domain& domain) {
  const Operand condition = value(choice.parts[0], domain);
  if (!condition.is_constant()) {
    Form chosen = expand(choice.parts[1], domain);
    return algebra_.choose(Form::of(domain.count, condition), std::move(chosen),
                           expand(choice.parts[2], domain), choice.span);
  }
  // Each branch sees only its own elements, so that i > 1 ? y[i - 1] : 0 stays in range.
  std::array<std::vector<int>, 2> elements;
  for (int k = 0; k < domain.count; ++k) elements[condition.value(k) != 0 ? 0 : 1].push_back(k);
  Form result{domain.count};
  for (std::size_t branch = 0; branch < 2; ++branch) {
    const Index count = std::ssize(elements[branch]);
    const Access taken = Access::of(std::move(elements[branch]));
    result.add(expand(choice.parts[branch + 1], domain.through(taken, count)), taken);
  }
  return result;
}

Nest Expander::nest(const Domain& outer, std::string_view index, const Expression& first,
                    const Expression& last, const Span& span) {
  const Operand from = value(first, outer);
  return nest_range(outer, index, from, value(last, outer), span);
}

Form Expander::expand_sum(const Expression& sum, const Domain& domain) {
  const Expression& body = sum.parts.back();
  if (sum.kind == Kind::total && is_row_product(body, domain))
    return expand_row_product(body, domain);
  const Nest loop = sum.kind == Kind::sum
                        ? nest(domain, sum.name, sum.parts[0], sum.parts[1], sum.span)
                        : nest_entries(domain, std::max<Index>(body.length, 1), sum.span);
  elements_ += loop.inner.count * std::ssize(loop.inner.loops);
  return algebra_.reduce(expand(body, loop.inner), loop, domain.count);
}

Access Expander::subscript(const Expression& name, std::size_t which, const Domain& domain) {
  const Operand values = value(name.parts[which], domain);
  const auto extent = static_cast<double>(which == 0 ? name.symbol->rows : name.symbol->columns);
  std::vector<int> entries(values.is_number() ? 1 : domain.count);
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const double whole = as_whole(values.value(static_cast<Index>(k)));
    if (!(whole >= 1 && whole <= extent)) {
      refuse_subscript(name, which, values.value(static_cast<Index>(k)),
                       values.is_number() && name.parts[which].slot >= domain.loops.size()
                           ? ""
                           : domain.where(static_cast<Index>(k)));
    }
    entries[k] = static_cast<int>(whole) - 1;
  }
  return Access::of(std::move(entries));
}

Operand Expander::expand_name(const Expression& name, const Domain& domain) {
  const Symbol& symbol = *name.symbol;
  Access entry = name.length > 1 ? domain.entry : Access::only(0);
  if (name.kind == Kind::call) {
    Domain arguments{domain.count, {}, entry};
    for (std::size_t k = 0; k < name.parts.size(); ++k) {
      arguments.loops.push_back({symbol.arguments[k], value(name.parts[k], domain)});
    }
    return expand_definition(symbol, std::move(arguments));
  }
  if (!name.parts.empty()) {
    const Access rows = subscript(name, 0, domain);
    if (name.parts.size() == 2) entry = subscript(name, 1, domain);
    if (symbol.identity) return ones_where_equal(rows, entry, domain.count);
    entry = symbol.rank == 2 ? cells(rows, entry, symbol.rows, domain.count) : rows;
  }
  if (symbol.kind == Symbol::Kind::definition) {
    return expand_definition(symbol, {domain.count, {}, std::move(entry)});
  }
  return symbol.value.through(entry, domain.count);
}

Operand Expander::expand_definition(const Symbol& definition, Domain arguments) {
  const std::size_t hash = hash_of(definition, arguments);
  for (auto [use, end] = uses_.equal_range(hash); use != end; ++use) {
    if (use->second.definition == &definition && same_elements(use->second.arguments, arguments)) {
      return use->second.value;
    }
    elements_ += arguments.count;
  }
  foresee(definition.body, static_cast<double>(arguments.count), arguments.loops.size());
  Operand result = value(definition.body, arguments);
  uses_.emplace(hash, Use{&definition, std::move(arguments), result});
  return result;
}

}  // namespace bmoll::dsl
