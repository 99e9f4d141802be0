#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "dsl/graph/node.hpp"

namespace bmoll::dsl {

struct Symbol {
  enum class Kind { parameter, data, definition, upper_variable, lower_variable };
  enum class State { declared, in_progress, complete };

  Kind kind = Kind::parameter;
  std::string name;
  std::size_t position = 0;            ///< In the model's list of its kind.
  std::vector<std::string> arguments;  ///< Of a definition.
  State state = State::declared;

  int rank = 0;
  Index rows = 1, columns = 1;
  Operand value;          ///< Column by column.
  Expression body;        ///< Of a definition.
  bool identity = false;  ///< An identity matrix, which is never stored.

  [[nodiscard]] bool is_variable() const { return kind >= Kind::upper_variable; }
};

/// The model's names, and the binding of expressions to them.
class Names {
 public:
  using Indices = std::vector<std::string_view>;

  /// `complete` works out a symbol's shape and its value or body, on its first use.
  explicit Names(std::function<void(Symbol&)> complete) : complete_(std::move(complete)) {}

  Symbol& declare(Symbol::Kind kind, const Text& heading, std::size_t position);
  void complete(Symbol& symbol);
  [[nodiscard]] bool declares(std::string_view name) const { return symbols_.contains(name); }

  /// Resolves names and calls, and checks shapes. `indices` are those in scope, outermost first.
  void bind(Expression& expression, Indices indices = {});
  Expression bound(const Text& text, Indices indices = {});

 private:
  class Binder;

  std::function<void(Symbol&)> complete_;
  std::map<std::string, Symbol, std::less<>> symbols_;
  std::vector<const Symbol*> in_progress_;
  int depth_ = 0;
};

/// Each throws InputError unless the bound expression is so. `role` is as in "an index".
void require_constant(const Expression& expression, std::string_view role);
void require_number(const Expression& expression, std::string_view role);
void require_range_end(const Expression& expression);

/// The length of a vector of `length` combined entry by entry with another, or with a number.
Index common_length(Index length, const Expression& other);

/// Brings an index into scope, unless one of that name is.
void add_index(Names::Indices& indices, std::string_view index, const Span& span);

/// Where a bound expression uses a variable of that kind, looking into definitions; or null.
const Expression* find_variable(const Expression& expression, Symbol::Kind kind);

}  // namespace bmoll::dsl
