#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "dsl/expression/functions.hpp"
#include "dsl/read/source.hpp"

namespace bmoll::dsl {

/// A stretch of an expression's text.
struct Span {
  std::shared_ptr<const Text> text;
  std::size_t begin = 0, end = 0;

  /// On one line, and shortened if it is long.
  [[nodiscard]] std::string excerpt() const;
  [[noreturn]] void fail(std::string_view cause, std::string_view hint = {}) const;
};

struct Symbol;

struct Expression {
  enum class Kind {
    number,
    name,    ///< With its subscripts in `parts`, if any.
    call,    ///< Of `name`, on `parts`.
    chain,   ///< parts[0], joined from left to right with each later part by that part's `joint`.
    unary,   ///< `function` of parts[0].
    choice,  ///< parts[0] ? parts[1] : parts[2]
    sum,     ///< Over the index `name`, from parts[0] to parts[1], of parts[2].
    index,   ///< A name that binding found to be an index.
    total,   ///< Of the entries of the vector parts[0]. Binding makes it of dot(u, v) and sum(u).
    quad,    ///< parts[0]' parts[1] parts[2]
  };
  static constexpr std::size_t no_slot = std::numeric_limits<std::size_t>::max();

  Kind kind = Kind::number;
  Span span;
  double number = 0;
  std::string_view name;
  const Function* function = nullptr;
  const Function* joint = nullptr;
  std::vector<Expression> parts;

  // Binding fills in the rest.
  const Symbol* symbol = nullptr;
  std::size_t slot = no_slot;  ///< The outermost index used; indices are numbered from outside.
  std::ptrdiff_t length = 0;   ///< Of a vector; zero for a number.
  std::size_t size = 1;        ///< How many expressions this one is made of.
  int depth = 1;               ///< Of nesting, through definitions too.
  bool varies = false;         ///< It involves variables.

  [[nodiscard]] bool is_operation() const { return kind == Kind::chain || kind == Kind::unary; }
};

/// `index in first..last`
struct Range {
  std::string_view index;
  Span span;
  Expression first, last;
};

/// `for RANGES, sides[0] relations[0] sides[1] ...`, with one or two relations.
struct ConstraintSyntax {
  enum class Relation { at_most, at_least, equal };
  std::vector<Range> ranges;
  std::vector<Expression> sides;
  std::vector<Relation> relations;
  std::vector<Span> spans;  ///< Of each relation with its two sides.
};

/// `name` or `name(i, j)`
struct Heading {
  std::string name;
  std::vector<std::string> arguments;
};

// Each throws InputError.
Expression parse_expression(const Text& text);
ConstraintSyntax parse_constraint(const Text& text);
Heading parse_heading(const Text& text);

}  // namespace bmoll::dsl
