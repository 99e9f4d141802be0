#include "dsl/compile/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "dsl/compile/binder.hpp"

namespace bmoll::dsl {
namespace {

std::string_view describe(Symbol::Kind kind) {
  switch (kind) {
    case Symbol::Kind::parameter:
      return "a parameter";
    case Symbol::Kind::data:
      return "data";
    case Symbol::Kind::definition:
      return "a definition";
    case Symbol::Kind::upper_variable:
      return "an upper variable";
    default:
      return "a lower variable";
  }
}

void check_arguments(Symbol::Kind kind, const Heading& heading, const Text& text) {
  if (heading.arguments.empty()) return;
  if (kind != Symbol::Kind::definition) {
    fail(text, 0, "only a definition takes arguments", "give a vector a `size`");
  }
  if (is_built_in(heading.name)) {
    fail(text, 0, fmt::format("'{}' is a built-in function", heading.name), "choose another name");
  }
  if (std::set(heading.arguments.begin(), heading.arguments.end()).size() <
      heading.arguments.size()) {
    fail(text, 0, "the arguments of a definition need different names");
  }
}

const Expression* search(const Expression& expression, Symbol::Kind kind,
                         std::set<const Symbol*>& seen) {
  if (!expression.varies) return nullptr;
  if (const Symbol* symbol = expression.symbol) {
    if (symbol->kind == kind) return &expression;
    return seen.insert(symbol).second ? search(symbol->body, kind, seen) : nullptr;
  }
  for (const Expression& part : expression.parts) {
    if (const Expression* found = search(part, kind, seen)) return found;
  }
  return nullptr;
}

}  // namespace

Symbol& Names::declare(Symbol::Kind kind, const Text& heading, std::size_t position) {
  Heading parsed = parse_heading(heading);
  check_arguments(kind, parsed, heading);
  const auto [found, added] = symbols_.try_emplace(parsed.name);
  Symbol& symbol = found->second;
  if (!added) {
    fail(heading, 0,
         fmt::format("'{}' is already the name of {}", parsed.name, describe(symbol.kind)),
         "choose another name");
  }
  symbol.kind = kind;
  symbol.name = std::move(parsed.name);
  symbol.position = position;
  symbol.arguments = std::move(parsed.arguments);
  return symbol;
}

void Names::complete(Symbol& symbol) {
  if (symbol.state != Symbol::State::declared) return;
  symbol.state = Symbol::State::in_progress;
  in_progress_.push_back(&symbol);
  complete_(symbol);
  in_progress_.pop_back();
  symbol.state = Symbol::State::complete;
}

void Names::bind(Expression& expression, Indices indices) {
  Binder(*this, std::move(indices)).bind(expression);
}

Expression Names::bound(const Text& text, Indices indices) {
  Expression expression = parse_expression(text);
  bind(expression, std::move(indices));
  return expression;
}

const Expression* find_variable(const Expression& expression, Symbol::Kind kind) {
  std::set<const Symbol*> seen;
  return search(expression, kind, seen);
}

void require_constant(const Expression& expression, std::string_view role) {
  if (!expression.varies) return;
  const Expression* use = find_variable(expression, Symbol::Kind::upper_variable);
  if (use == nullptr) use = find_variable(expression, Symbol::Kind::lower_variable);
  expression.span.fail(fmt::format("{} must be constant, but this depends on the variable '{}'",
                                   role, use->symbol->name));
}

void require_range_end(const Expression& expression) {
  require_constant(expression, "the end of a range");
  require_number(expression, "the end of a range");
}

Index common_length(Index length, const Expression& other) {
  if (length > 1 && other.length > 1 && other.length != length) {
    other.span.fail(fmt::format("'{}' has {} entries, but is combined with a vector of {}",
                                other.span.excerpt(), other.length, length));
  }
  return std::max(length, other.length);
}

void add_index(Names::Indices& indices, std::string_view index, const Span& span) {
  if (std::find(indices.begin(), indices.end(), index) != indices.end()) {
    span.fail(fmt::format("the index '{}' is already in use here", index),
              "give the inner index another name");
  }
  indices.push_back(index);
}

void require_number(const Expression& expression, std::string_view role) {
  if (expression.length <= 1) return;
  const Expression* vector = &expression;
  while (vector->symbol == nullptr) {
    vector = &*std::find_if(vector->parts.begin(), vector->parts.end(),
                            [](const Expression& part) { return part.length > 1; });
  }
  vector->span.fail(fmt::format("{} must be one number, but '{}' is a vector of {}", role,
                                vector->span.excerpt(), vector->length),
                    "take one entry with [i], or combine them with sum or dot");
}

}  // namespace bmoll::dsl
