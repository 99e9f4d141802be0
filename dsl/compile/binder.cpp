#include "dsl/compile/binder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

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
/// A model's own definition of one of these wins, since it could have had that name before them.
constexpr auto yielding =
    std::to_array<std::string_view>({"norm1", "norm2", "norm_inf", "transpose", "dual"});

std::optional<double> built_in_constant(std::string_view name) {
  if (name == "pi" || name == "_pi" || name == "π") return std::numbers::pi;
  if (name == "_e") return std::numbers::e;
  if (name == "inf") return infinity;
  return std::nullopt;
}

std::string_view foreign_hint(std::string_view name) {
  if (name == "e") return "write exp(1) for Euler's number, and exp(u) for e^u";
  if (name == "norm") return "write norm1(u), norm2(u) or norm_inf(u)";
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

void make_chain(Expression& expression, std::string_view joint) {
  expression.kind = Kind::chain;
  for (Expression& part : expression.parts) part.joint = find_function(joint);
  inherit(expression);
}

void make_unary(Expression& expression, std::string_view function) {
  expression.kind = Kind::unary;
  expression.function = find_function(function);
  inherit(expression);
}

/// Makes a number of the only part. `extreme` is min or max.
void make_reduction(Expression& expression, Kind kind, const Function* extreme = nullptr) {
  expression.kind = kind;
  expression.function = extreme;
  inherit_facts(expression);
  expression.kinked =
      expression.kinked || (expression.varies && (extreme != nullptr || kind == Kind::norm));
}

void make_total(Expression& array, const Function* extreme = nullptr) {
  wrap(array, Kind::total);
  make_reduction(array, Kind::total, extreme);
}

/// sum and avg, of several numbers or of one array's entries.
void bind_sum_of_list(Expression& call) {
  const bool mean = call.name == "avg";
  const bool array = call.parts.size() == 1;
  Expression count;
  count.span = call.span;
  count.number = static_cast<double>(array ? call.parts[0].shape.count() : std::ssize(call.parts));
  if (mean && array && call.parts[0].shape.ragged) {
    count.parts = call.parts;
    make_reduction(count, Kind::count);
    count.varies = count.kinked = false;
  }
  if (array) {
    make_reduction(call, Kind::total);
  } else {
    make_chain(call, "+");
  }
  if (!mean) return;
  wrap(call, Kind::chain);
  call.parts.push_back(std::move(count));
  make_chain(call, "/");
}

void bind_norm(Expression& call) {
  require_arguments(call, 1);
  const bool array = call.parts[0].is_array();
  if (call.name == "norm2" && array) return make_reduction(call, Kind::norm);
  const Function* extreme = call.name == "norm_inf" && array ? find_function("max") : nullptr;
  make_unary(call, "abs");
  make_total(call, extreme);
}

/// The square of a Euclidean norm is smooth.
void cancel_root(Expression& square) {
  std::vector<Expression> array = std::move(square.parts[0].parts);
  square.parts = std::move(array);
  make_unary(square, "^2");
  make_total(square);
}

void inherit_symbol(Expression& use) {
  const Symbol& symbol = *use.symbol;
  use.varies = symbol.is_variable() || symbol.kind == Symbol::Kind::dual || symbol.body.varies;
  use.kinked = symbol.body.kinked;
  use.depth = std::max(use.depth, symbol.body.depth + 1);
  use.set = symbol.positions_in != nullptr ? symbol.positions_in : symbol.body.set;
  if (use.parts.empty()) use.sparsity = symbol.sparsity();
}

bool may_be_label(const Expression& side) {
  return side.kind == Kind::index || side.set != nullptr;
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

std::string count_of(std::size_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

void inherit_facts(Expression& whole) {
  for (const Expression& part : whole.parts) {
    whole.slot = std::min(whole.slot, part.slot);
    whole.depth = std::max(whole.depth, part.depth + 1);
    whole.varies = whole.varies || part.varies;
    whole.kinked = whole.kinked || part.kinked;
    if (whole.is_operation()) whole.size += part.size;
  }
}

void inherit(Expression& whole) {
  inherit_facts(whole);
  for (const Expression& part : whole.parts) whole.shape = common_shape(whole.shape, part);
  if (!whole.is_operation()) return;
  const Function* function = whole.kind == Kind::unary ? whole.function : whole.parts.back().joint;
  const Role role = function->role;
  if (role == Role::absolute || role == Role::minimum || role == Role::maximum) {
    whole.kinked = whole.kinked || whole.varies;
  }
  for (const Expression& part : whole.parts) {
    if (part.sparsity.data != nullptr && whole.vanishes_with(part) &&
        part.shape.sizes == whole.shape.sizes) {
      whole.sparsity = part.sparsity;
    }
  }
}

void wrap(Expression& expression, Kind kind) {
  Expression outer;
  outer.kind = kind;
  outer.span = expression.span;
  outer.joint = expression.joint;
  outer.parts.push_back(std::move(expression));
  expression = std::move(outer);
}

void make_dot(Expression& pair) {
  const Expression& u = pair.parts[0];
  const Expression& v = pair.parts[1];
  if (!u.shape.fits(v.shape)) {
    const auto size = [](const Shape& shape) {
      return shape.rank > 1 || shape.ragged ? "is " + shape.describe()
                                            : "has " + count_of(shape.count(), "entry", "entries");
    };
    pair.span.fail(fmt::format("dot needs two vectors of one size, but '{}' {} and '{}' {}",
                               u.span.excerpt(), size(u.shape), v.span.excerpt(), size(v.shape)));
  }
  make_chain(pair, "*");
  make_total(pair);
}

void Names::Binder::bind(Expression& expression) {
  if (++names_.depth_ > limits::definition_nesting) too_deep(expression);
  switch (expression.kind) {
    case Kind::label:
      expression.span.fail("a label in quotes is no number",
                           "use it as a subscript, or compare it with an index over its set");
    case Kind::name:
      bind_name(expression);
      break;
    case Kind::call:
      bind_call(expression);
      break;
    case Kind::entry:
      bind_entry(expression);
      break;
    case Kind::sum:
      bind_sum(expression);
      break;
    case Kind::chain:
      bind_chain(expression);
      break;
    case Kind::product:
      bind_parts(expression);
      make_product(expression);
      break;
    default:
      bind_parts(expression);
      if (expression.kind == Kind::unary && expression.function->spelling == "^2" &&
          expression.parts[0].kind == Kind::norm) {
        cancel_root(expression);
      } else {
        inherit(expression);
      }
  }
  if (expression.depth > limits::definition_nesting) too_deep(expression);
  --names_.depth_;
}

void Names::Binder::bind_parts(Expression& expression) {
  for (Expression& part : expression.parts) bind(part);
}

void Names::Binder::bind_chain(Expression& chain) {
  const std::string_view joint = chain.parts[1].joint->spelling;
  if (names_.has_sets_ && (joint == "==" || joint == "!=")) {
    for (Expression& side : chain.parts) bind_or_quote(side);
    if (std::ranges::all_of(chain.parts, may_be_label) ||
        std::ranges::count(chain.parts, Kind::label, &Expression::kind) > 0) {
      chain.kind = Kind::match;
    }
  } else {
    bind_parts(chain);
  }
  inherit(chain);
}

void Names::Binder::bind_loop(Expression& over) {
  if (over.kind == Kind::name) {
    if (bind_set(over)) return;
    if (!names_.declares(over.name) && names_.has_sets_) refuse_unknown(over);
    over.span.fail(fmt::format("'{}' is not a set", over.name),
                   "a range is written i in 1..n, or as a name under `sets`");
  }
  for (Expression& end : over.parts) {
    bind(end);
    require_constant(end, "the end of a range");
    require_number(end, "the end of a range");
  }
  inherit_facts(over);
}

void Names::Binder::bind_filter(Expression& filter) {
  bind(filter);
  require_constant(filter, "a filter");
  require_number(filter, "a filter");
}

void Names::Binder::bind_sum(Expression& sum) {
  bind_loop(sum.parts[0]);
  add_index(indices_, sum.name, sum.span);
  if (sum.parts.size() > 2) bind_filter(sum.parts[2]);
  bind(sum.parts[1]);
  require_fixed_length(sum.parts[1]);
  indices_.pop_back();
  make_reduction(sum, Kind::sum, sum.function);
  sum.shape = sum.parts[1].shape;
}

void Names::Binder::complete(Symbol& symbol, const Expression& use) {
  if (symbol.state == Symbol::State::in_progress) {
    const auto& stack = names_.in_progress_;
    std::string loop;
    for (auto at = std::find(stack.begin(), stack.end(), &symbol); at != stack.end(); ++at) {
      loop += (*at)->name + " -> ";
    }
    use.span.fail(fmt::format("'{0}' is defined in terms of itself: {1}{0}", symbol.name, loop));
  }
  names_.complete(symbol);
}

const Symbol* Names::Binder::find(const Expression& use) {
  const auto found = names_.symbols_.find(use.name);
  if (found != names_.symbols_.end()) {
    complete(found->second, use);
    return &found->second;
  }
  if (names_.outer_ == nullptr) return nullptr;
  const Symbol* shared = Binder(*names_.outer_, {}).find(use);
  if (shared != nullptr && shared->kind == Symbol::Kind::lower_variable)
    use.span.fail(fmt::format("'{}' belongs to another follower, {}", use.name, game), game_hint);
  return shared;
}

void Names::Binder::refuse_unknown(const Expression& use) const {
  const bool call = use.kind == Kind::call;
  if (!call && (is_built_in(use.name) || std::ranges::count(yielding, use.name) > 0)) {
    use.span.fail(fmt::format("'{}' is a function", use.name),
                  fmt::format("write {}(...)", use.name));
  }
  const auto& declared = (names_.outer_ != nullptr ? *names_.outer_ : names_).symbols_;
  std::vector<std::string> known;
  for (const auto& [name, symbol] : declared) {
    if (!call || !symbol.arguments.empty()) known.push_back(name);
  }
  if (call) {
    known.insert(known.end(), reductions.begin(), reductions.end());
    known.insert(known.end(), yielding.begin(), yielding.end());
    for (const Function& function : functions()) {
      if (function.spelling[0] >= 'a' && function.spelling[0] <= 'z') {
        known.emplace_back(function.spelling);
      }
    }
  } else {
    known.insert(known.end(), indices_.begin(), indices_.end());
    known.insert(known.end(), {"pi", "inf"});
  }
  std::string hint(indices_.empty() || use.name.size() > 1 ? foreign_hint(use.name) : "");
  if (names_.family_indices.contains(use.name)) {
    hint = "the index of a family exists only inside it, and not in the size of a variable";
  }
  for (const auto& [name, symbol] : declared) {
    if (call || symbol.labels == nullptr || !symbol.labels->find(use.name)) continue;
    hint = fmt::format("a label of the set '{}' goes in quotes: \"{}\"", name, use.name);
  }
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
    bind_subscripts(name, name.symbol->shape, 0);
    return inherit_symbol(name);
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
  const auto own = names_.symbols_.find(call.name);
  if (std::ranges::count(yielding, call.name) > 0 &&
      (own == names_.symbols_.end() || own->second.arguments.empty())) {
    return bind_built_in(call);
  }
  call.symbol = find(call);
  const bool index = std::find(indices_.begin(), indices_.end(), call.name) != indices_.end();
  if (call.symbol == nullptr && !index && !built_in_constant(call.name)) refuse_unknown(call);
  if (call.symbol == nullptr || call.symbol->arguments.empty()) {
    call.span.fail(fmt::format("'{}' is not a function", call.name),
                   fmt::format("write {0}*(...) to multiply, or {0}[i] for an entry", call.name));
  }
  require_arguments(call, call.symbol->arguments.size());
  for (Expression& argument : call.parts) {
    constexpr std::string_view role = "a definition's argument is an index, which";
    bind_or_quote(argument);
    require_constant(argument, role);
    require_number(argument, role);
  }
  inherit_facts(call);
  inherit_symbol(call);
  call.shape = call.symbol->shape;
}

void Names::Binder::bind_dual(Expression& call) {
  require_arguments(call, 1);
  Expression& constraint = call.parts[0];
  if (constraint.kind != Kind::name && constraint.kind != Kind::label) {
    constraint.span.fail("dual takes the name of a lower constraint",
                         "name one as in `- balance: supply == demand`");
  }
  const auto [first, last] = names_.constraints_.equal_range(constraint.name);
  if (first == last && names_.outer_ != nullptr)
    call.span.fail("only an upper objective may use the followers' duals");
  if (first == last) {
    std::vector<std::string> known;
    for (const auto& named : names_.constraints_) known.push_back(named.first);
    const std::string nearest = did_you_mean(constraint.name, known);
    constraint.span.fail(
        fmt::format("no lower constraint is called '{}'", constraint.name),
        nearest.empty() ? "name one as in `- balance: supply == demand`" : nearest);
  }
  if (std::next(first) != last) {
    constraint.span.fail(fmt::format("several lower constraints are called '{}'", constraint.name));
  }
  complete(first->second, call);
  call.kind = Kind::name;
  call.symbol = &first->second;
  call.name = call.symbol->name;
  std::vector<Expression> subscripts = std::move(constraint.parts);
  call.parts = std::move(subscripts);
  bind_subscripts(call, call.symbol->shape, 0);
  inherit_symbol(call);
}

void Names::Binder::bind_built_in(Expression& call) {
  if (call.name == "quad") return bind_quad(call);
  if (call.name == "dual") return bind_dual(call);
  bind_parts(call);
  if (call.name == "dot") {
    require_arguments(call, 2);
    return make_dot(call);
  }
  if (call.name == "transpose") {
    require_arguments(call, 1);
    return make_transpose(call);
  }
  if (call.name.starts_with("norm")) return bind_norm(call);
  if (call.name == "sum" || call.name == "avg") return bind_sum_of_list(call);
  const Function& function = *find_function(call.name);
  if (function.unary != nullptr) {
    require_arguments(call, 1);
    return make_unary(call, function.spelling);
  }
  if (function.role != Role::minimum && function.role != Role::maximum) {
    require_arguments(call, 2);
  } else if (call.parts.size() == 1 && call.parts[0].is_array()) {
    return make_reduction(call, Kind::total, &function);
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
  require_fixed_length(u);
  require_fixed_length(v);
  const Shape& shape = symbol.shape;
  const Index rows = u.shape.count();
  const Index columns = v.shape.count();
  const bool as_row = shape.rank == 1 && rows == 1 && columns == shape.count();
  if (!as_row && (shape.sizes[0] != rows || shape.sizes[1] != columns || shape.rank > 2)) {
    call.span.fail(fmt::format("quad needs a {} by {} matrix here, but '{}' is {}", rows, columns,
                               symbol.name, shape.describe()));
  }
  if (symbol.identity) {
    call.parts.erase(call.parts.begin() + 1);
    return make_dot(call);
  }
  if (symbol.sparse) {
    bind(matrix);
    wrap(matrix, Kind::product);
    matrix.parts.push_back(std::move(v));
    call.parts.pop_back();
    make_product(matrix);
    return make_dot(call);
  }
  call.kinked = u.kinked || v.kinked;
  call.kind = Kind::quad;
  call.slot = std::min(u.slot, v.slot);
  call.depth = std::max(u.depth, v.depth) + 1;
  call.varies = u.varies || v.varies;
}

}  // namespace bmoll::dsl
