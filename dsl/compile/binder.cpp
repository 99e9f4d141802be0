#include "dsl/compile/binder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <optional>

#include "core/support/nearest_name.hpp"
#include "dsl/limits.hpp"

namespace bmoll::dsl {
namespace {

using Kind = Expression::Kind;

constexpr auto reductions = std::to_array<std::string_view>({"sum", "avg", "dot", "quad"});

std::optional<double> built_in_constant(std::string_view name) {
  if (name == "pi" || name == "_pi" || name == "π") return std::numbers::pi;
  if (name == "_e") return std::numbers::e;
  if (name == "inf") return infinity;
  return std::nullopt;
}

std::string_view foreign_hint(std::string_view name) {
  if (name == "e") return "write exp(1) for Euler's number, and exp(u) for e^u";
  if (name == "norm") return "write sqrt(dot(u, u))";
  if (name == "mean") return "write avg(u)";
  if (name == "round") return "write rint(u)";
  if (name == "if") return "write condition ? a : b";
  if (name == "prod")
    return "write exp(sum(i in 1..n, log(u[i]))) for a product of positive numbers";
  if (name == "i" || name == "j" || name == "k") {
    return "an index exists only inside sum(i in 1..n, ...), after `for i in 1..n,` and in a "
           "definition such as gap(i)";
  }
  return {};
}

std::string count_of(std::size_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

Index entries(const Expression& vector) { return std::max<Index>(vector.length, 1); }

void require_arguments(const Expression& call, std::size_t wanted) {
  if (call.parts.size() == wanted) return;
  const auto comma = std::adjacent_find(
      call.parts.begin(), call.parts.end(), [](const Expression& a, const Expression& b) {
        const std::string& text = a.span.text->value;
        return a.span.end + 1 == b.span.begin && std::isdigit(text[a.span.end - 1] & 0x7f) != 0 &&
               std::isdigit(text[b.span.begin] & 0x7f) != 0;
      });
  call.span.fail(
      fmt::format("'{}' takes {}, not {}", call.name, count_of(wanted, "argument", "arguments"),
                  call.parts.size()),
      comma != call.parts.end() ? "write a decimal point in place of a decimal comma" : "");
}

/// Sums up what the parts are.
void inherit(Expression& whole) {
  for (const Expression& part : whole.parts) {
    whole.length = common_length(whole.length, part);
    whole.slot = std::min(whole.slot, part.slot);
    whole.depth = std::max(whole.depth, part.depth + 1);
    whole.varies = whole.varies || part.varies;
    if (whole.is_operation()) whole.size += part.size;
  }
}

void make_chain(Expression& expression, std::string_view joint) {
  expression.kind = Kind::chain;
  for (Expression& part : expression.parts) part.joint = find_function(joint);
  inherit(expression);
}

/// Makes the expression the only part of a new one.
void wrap(Expression& expression, Kind kind) {
  Expression outer;
  outer.kind = kind;
  outer.span = expression.span;
  outer.joint = expression.joint;
  outer.parts.push_back(std::move(expression));
  expression = std::move(outer);
}

void make_total(Expression& vector) {
  wrap(vector, Kind::total);
  inherit(vector);
  vector.length = 0;
}

void bind_dot(Expression& call) {
  require_arguments(call, 2);
  const Expression& u = call.parts[0];
  const Expression& v = call.parts[1];
  if (entries(u) != entries(v)) {
    call.span.fail(fmt::format("dot needs two vectors of one size, but '{}' has {} and '{}' has {}",
                               u.span.excerpt(), count_of(entries(u), "entry", "entries"),
                               v.span.excerpt(), entries(v)));
  }
  make_chain(call, "*");
  make_total(call);
}

/// sum and avg, of several numbers or of one vector's entries.
void bind_sum_of_list(Expression& call) {
  const bool mean = call.name == "avg";
  const bool vector = call.parts.size() == 1;
  make_chain(call, "+");
  Expression count;
  count.span = call.span;
  count.number = static_cast<double>(vector ? entries(call) : std::ssize(call.parts));
  if (vector) make_total(call);
  if (!mean) return;
  wrap(call, Kind::chain);
  call.parts.push_back(std::move(count));
  make_chain(call, "/");
}

/// Sets the length of a name from its subscripts.
void shape_name(Expression& name) {
  const Symbol& symbol = *name.symbol;
  const std::size_t given = name.parts.size();
  const auto rank = static_cast<std::size_t>(symbol.rank);
  // A file that holds one number reads as a vector, even where it stands for a matrix.
  const bool single = rank == 1 && symbol.rows == 1 && given == 2 && !symbol.is_variable();
  if (given > rank && !single) {
    name.span.fail(rank == 0 ? fmt::format("'{}' is one number, so it takes no index", name.name)
                             : fmt::format("'{}' is a {}, so it takes {}, not {}", name.name,
                                           rank == 1 ? "vector" : "matrix",
                                           count_of(rank, "index", "indices"), given),
                   rank == 0 && symbol.is_variable() ? "give it a `size` to make it a vector" : "");
  }
  if (rank == 2 && given == 0) {
    name.span.fail(fmt::format("'{}' is a matrix, which cannot stand here", name.name),
                   fmt::format("write {0}[i, j] for an entry, dot({0}[i], v) for an entry of a "
                               "product, or quad(u, {0}, v)",
                               name.name));
  }
  name.length = given >= rank ? 0 : rank == 1 ? symbol.rows : symbol.columns;
}

[[noreturn]] void too_deep(const Expression& expression) {
  expression.span.fail(fmt::format("definitions are nested here past the limit of {} operations",
                                   limits::definition_nesting));
}

}  // namespace

bool is_built_in(std::string_view function) {
  return find_function(function) != nullptr ||
         std::find(reductions.begin(), reductions.end(), function) != reductions.end();
}

void Names::Binder::bind(Expression& expression) {
  if (++names_.depth_ > limits::definition_nesting) too_deep(expression);
  if (expression.kind == Kind::name) {
    bind_name(expression);
  } else if (expression.kind == Kind::call) {
    bind_call(expression);
  } else if (expression.kind == Kind::sum) {
    bind_sum(expression);
  } else {
    bind_parts(expression);
    inherit(expression);
  }
  if (expression.depth > limits::definition_nesting) too_deep(expression);
  --names_.depth_;
}

void Names::Binder::bind_parts(Expression& expression) {
  for (Expression& part : expression.parts) bind(part);
}

/// Binds the subscripts or arguments of a symbol's use.
void Names::Binder::bind_indices(Expression& expression) {
  const std::string_view role =
      expression.kind == Kind::call ? "a definition's argument is an index, which" : "an index";
  for (Expression& part : expression.parts) {
    bind(part);
    require_constant(part, role);
    require_number(part, role);
  }
  inherit(expression);
  const Symbol& symbol = *expression.symbol;
  expression.varies = symbol.is_variable() || symbol.body.varies;
  expression.depth = std::max(expression.depth, symbol.body.depth + 1);
}

void Names::Binder::bind_sum(Expression& sum) {
  for (int end = 0; end < 2; ++end) {
    bind(sum.parts[end]);
    require_range_end(sum.parts[end]);
  }
  add_index(indices_, sum.name, sum.span);
  bind(sum.parts[2]);
  indices_.pop_back();
  inherit(sum);
}

const Symbol* Names::Binder::find(const Expression& use) {
  const auto found = names_.symbols_.find(use.name);
  if (found == names_.symbols_.end()) return nullptr;
  Symbol& symbol = found->second;
  if (symbol.state == Symbol::State::in_progress) {
    const auto& stack = names_.in_progress_;
    std::string loop;
    for (auto at = std::find(stack.begin(), stack.end(), &symbol); at != stack.end(); ++at) {
      loop += (*at)->name + " -> ";
    }
    use.span.fail(fmt::format("'{0}' is defined in terms of itself: {1}{0}", symbol.name, loop));
  }
  names_.complete(symbol);
  return &symbol;
}

void Names::Binder::refuse_unknown(const Expression& use) const {
  const bool call = use.kind == Kind::call;
  if (!call && is_built_in(use.name)) {
    use.span.fail(fmt::format("'{}' is a function", use.name),
                  fmt::format("write {}(...)", use.name));
  }
  std::vector<std::string> known;
  for (const auto& [name, symbol] : names_.symbols_) {
    if (!call || !symbol.arguments.empty()) known.push_back(name);
  }
  if (call) {
    known.insert(known.end(), reductions.begin(), reductions.end());
    for (const Function& function : functions()) {
      if (function.spelling[0] >= 'a' && function.spelling[0] <= 'z') {
        known.emplace_back(function.spelling);
      }
    }
  } else {
    known.insert(known.end(), indices_.begin(), indices_.end());
    known.insert(known.end(), {"pi", "inf"});
  }
  const std::string hint(indices_.empty() || use.name.size() > 1 ? foreign_hint(use.name) : "");
  use.span.fail(fmt::format("unknown {} '{}'", call ? "function" : "name", use.name),
                hint.empty() ? did_you_mean(use.name, known) : hint);
}

void Names::Binder::bind_name(Expression& name) {
  const auto index = std::find(indices_.begin(), indices_.end(), name.name);
  name.symbol = index == indices_.end() ? find(name) : nullptr;
  if (name.symbol != nullptr) {
    if (!name.symbol->arguments.empty()) {
      name.span.fail(
          fmt::format("'{}' takes its indices in round brackets", name.name),
          fmt::format("write {}({})", name.name, fmt::join(name.symbol->arguments, ", ")));
    }
    bind_indices(name);
    return shape_name(name);
  }
  if (index != indices_.end()) {
    name.kind = Kind::index;
    name.slot = index - indices_.begin();
  } else if (const std::optional<double> constant = built_in_constant(name.name)) {
    name.kind = Kind::number;
    name.number = *constant;
  } else {
    refuse_unknown(name);
  }
  if (!name.parts.empty()) {
    name.span.fail(fmt::format("'{}' is one number here, so it takes no index", name.name));
  }
}

void Names::Binder::bind_call(Expression& call) {
  if (is_built_in(call.name)) return bind_built_in(call);
  call.symbol = find(call);
  const bool index = std::find(indices_.begin(), indices_.end(), call.name) != indices_.end();
  if (call.symbol == nullptr && !index && !built_in_constant(call.name)) refuse_unknown(call);
  if (call.symbol == nullptr || call.symbol->arguments.empty()) {
    call.span.fail(fmt::format("'{}' is not a function", call.name),
                   fmt::format("write {0}*(...) to multiply, or {0}[i] for an entry", call.name));
  }
  require_arguments(call, call.symbol->arguments.size());
  bind_indices(call);
  call.length = call.symbol->body.length;
}

void Names::Binder::bind_built_in(Expression& call) {
  if (call.name == "quad") return bind_quad(call);
  bind_parts(call);
  if (call.name == "dot") return bind_dot(call);
  if (call.name == "sum" || call.name == "avg") return bind_sum_of_list(call);
  const Function& function = *find_function(call.name);
  if (function.unary != nullptr) {
    require_arguments(call, 1);
    call.kind = Kind::unary;
    call.function = &function;
    return inherit(call);
  }
  if (function.role != Role::minimum && function.role != Role::maximum) {
    require_arguments(call, 2);
  } else if (call.parts.size() == 1 && call.parts[0].length > 1) {
    call.span.fail(fmt::format("'{}' compares its arguments, not a vector's entries", call.name),
                   fmt::format("write {}(u[1], u[2], ...)", call.name));
  }
  make_chain(call, function.spelling);
  if (function.role == Role::constant) require_constant(call, "an argument of mod");
}

void Names::Binder::bind_quad(Expression& call) {
  require_arguments(call, 3);
  Expression& u = call.parts[0];
  Expression& matrix = call.parts[1];
  Expression& v = call.parts[2];
  bind(u);
  bind(v);
  const bool named = matrix.kind == Kind::name && matrix.parts.empty();
  if (named && (matrix.symbol = find(matrix)) == nullptr) refuse_unknown(matrix);
  if (!named || matrix.symbol->kind != Symbol::Kind::data) {
    matrix.span.fail("the second argument of quad must be the name of a matrix under data");
  }
  const Symbol& symbol = *matrix.symbol;
  const bool as_row = symbol.rank == 1 && entries(u) == 1 && entries(v) == symbol.rows;
  if (!as_row && (symbol.rows != entries(u) || symbol.columns != entries(v))) {
    call.span.fail(fmt::format("quad needs a {} by {} matrix here, but '{}' is {} by {}",
                               entries(u), entries(v), symbol.name, symbol.rows, symbol.columns));
  }
  if (symbol.identity) {
    call.parts.erase(call.parts.begin() + 1);
    return bind_dot(call);
  }
  call.kind = Kind::quad;
  call.slot = std::min(u.slot, v.slot);
  call.depth = std::max(u.depth, v.depth) + 1;
  call.varies = u.varies || v.varies;
}

}  // namespace bmoll::dsl
