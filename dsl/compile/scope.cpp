#include "dsl/compile/scope.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/compile/data.hpp"
#include "dsl/compile/family.hpp"
#include "dsl/limits.hpp"

namespace bmoll::dsl {

template <class List>
void Scope::declare(Symbol::Kind kind, const List& list, std::size_t follower) {
  for (std::size_t k = 0; k < list.size(); ++k) {
    declared_.push_back(&names_.declare(kind, list[k].name, k));
    declared_.back()->follower = follower;
  }
}

void Scope::declare_lower(const LevelSpec& level, std::size_t follower) {
  declare(Symbol::Kind::lower_variable, level.variables, follower);
  for (std::size_t k = 0; k < level.constraints.size(); ++k) {
    const std::string& name = level.constraints[k].name.value;
    if (!name.empty()) (duals_[k] = &names_.declare_constraint(name, k))->follower = follower;
  }
}

Scope::Scope(const ModelSpec& spec, const ParameterOverrides& overrides)
    : spec_(spec),
      overrides_(overrides),
      builder_(std::make_shared<Builder>()),
      names_([this](Symbol& symbol) { complete(symbol); },
             [this](const Expression& constant) { return value(constant); }) {
  // Sizes come before data, so that a model past a limit is refused before its data is made.
  declare(Symbol::Kind::parameter, spec.parameters);
  declare(Symbol::Kind::set, spec.sets);
  declare(Symbol::Kind::upper_variable, spec.upper.variables);
  declare_lower(spec.lower, 0);
  for (std::size_t k = 0; k < spec.followers.size(); ++k) declare_lower(spec.followers[k].level, k);
  declare(Symbol::Kind::data, spec.data);
  declare(Symbol::Kind::definition, spec.definitions);
  check_overrides();
  for (Symbol* symbol : declared_) {
    if (symbol->kind != Symbol::Kind::definition || spec.followers.empty())
      names_.complete(*symbol);
  }
  place_variables(Symbol::Kind::upper_variable, Input::x);
  place_variables(Symbol::Kind::lower_variable, Input::y);
}

Scope::Scope(Scope& whole, std::size_t follower, Index member)
    : spec_(whole.spec_),
      overrides_(whole.overrides_),
      whole_(&whole),
      builder_(whole.builder_),
      names_([this](Symbol& symbol) { complete(symbol); },
             [this](const Expression& constant) { return value(constant); }, &whole.names_) {
  const Members& family = whole.members(follower);
  in_family_ = !family.index.empty();
  declare_lower(spec_.followers[follower].level, follower);
  declare(Symbol::Kind::definition, spec_.definitions);
  Symbol* index = in_family_
                      ? &names_.declare(Symbol::Kind::parameter, {family.index, nullptr, 0}, 0)
                      : nullptr;
  if (index != nullptr) {
    index->state = Symbol::State::complete;
    index->value = Operand::number(static_cast<double>(member + 1));
    index->positions_in = family.set;
  }
  Index count = 0;
  for (Symbol* symbol : declared_) {
    if (symbol->kind != Symbol::Kind::lower_variable) continue;
    names_.complete(*symbol);
    symbol->family_index = index;
    symbol->family_size = family.count;
    symbol->value = Graph::input(Input::y);
    symbol->value.at.offset = std::exchange(count, count + symbol->shape.count());
  }
}

Graph Scope::take_graph() {
  expander().restart();
  return std::exchange(graph(), Graph());
}

const Scope::Members& Scope::members(std::size_t follower) {
  const std::optional<Text>& text = spec_.followers[follower].range;
  if (members_.contains(follower) || !text) return members_[follower];
  Range range = parse_range(*text);
  if (range.filter)
    range.filter->span.fail("a family of followers takes no filter", "list its members in a set");
  if (names_.declares(range.index))
    range.span.fail(fmt::format("'{}' is already a name", range.index),
                    "give the index another name");
  Names::Indices indices;
  names_.bind(range, indices);
  const double count = value(range.over.parts[1]);
  if (value(range.over.parts[0]) != 1 || !(as_whole(count) >= 1)) {
    range.over.span.fail("a family runs from 1 to a whole number of at least 1, or over a set",
                         "the upper level finds its variables by that index");
  }
  double all = count;
  for (const auto& known : members_) all += static_cast<double>(known.second.count);
  if (all > limits::followers)
    range.over.span.fail(fmt::format("this passes the limit of {} followers", limits::followers));
  names_.family_indices.emplace(range.index);
  return members_[follower] = {std::string(range.index), static_cast<Index>(as_whole(count)),
                               range.over.set};
}

const Symbol& Scope::dual(std::size_t position) {
  names_.complete(*duals_.at(position));
  return *duals_.at(position);
}

void Scope::check_unused_definitions() {
  for (Symbol* symbol : declared_) {
    if (symbol->kind == Symbol::Kind::definition && !used_by_followers_.contains(symbol->position))
      names_.complete(*symbol);
  }
}

std::vector<const Symbol*> Scope::symbols(Symbol::Kind kind) const {
  std::vector<const Symbol*> found;
  std::copy_if(declared_.begin(), declared_.end(), std::back_inserter(found),
               [&](const Symbol* symbol) { return symbol->kind == kind; });
  return found;
}

void Scope::check_overrides() const {
  if (overrides_.empty()) return;
  std::vector<std::string> known;
  for (const Symbol* symbol : symbols(Symbol::Kind::parameter)) known.push_back(symbol->name);
  for (const auto& [name, value] : overrides_) {
    if (std::isnan(value)) throw InputError(fmt::format("the parameter '{}' is set to NaN", name));
    if (std::find(known.begin(), known.end(), name) != known.end()) continue;
    std::string hint = did_you_mean(name, known);
    if (hint.empty()) {
      hint = known.empty() ? "it has none" : fmt::format("it has {}", fmt::join(known, ", "));
    }
    throw InputError(
        fmt::format("the model '{}' has no parameter '{}'; {}", spec_.name, name, hint));
  }
}

double Scope::value(const Expression& constant) {
  expander().foresee(constant);
  return expander().value(constant).value(0);
}

double Scope::number(const Text& text, std::string_view role) {
  const Expression expression = names_.bound(text);
  require_constant(expression, role);
  require_number(expression, role);
  const double found = value(expression);
  if (std::isnan(found)) expression.span.fail(fmt::format("{} is undefined", role));
  return found;
}

Index Scope::size(const Text& text, Index limit, std::string_view limit_name) {
  const double value = number(text, "a size");
  if (value > static_cast<double>(limit)) {
    fail(text, 0,
         fmt::format("a size of {} is past the limit of {} {}", format_number(value), limit,
                     limit_name));
  }
  if (!(as_whole(value) >= 1)) {
    fail(text, 0,
         fmt::format("a size must be a whole number from 1 up, not {}", format_number(value)));
  }
  return static_cast<Index>(as_whole(value));
}

Shape Scope::shape(const std::vector<Text>& sizes, Index limit, std::string_view limit_name) {
  Shape shape;
  double count = 1;
  for (const Text& text : sizes) {
    const Index extent = size(text, limit, limit_name);
    if ((count *= static_cast<double>(extent)) > static_cast<double>(limit)) {
      fail(text, 0,
           fmt::format("a size of {:.0f} in all is past the limit of {} {}", count, limit,
                       limit_name));
    }
    const Symbol* named = names_.bound(text).symbol;
    shape.append(extent, named != nullptr ? named->labels : nullptr);
  }
  return shape;
}

void Scope::reserve_data(double entries, const Text& name) {
  if ((data_entries_ += entries) > limits::data_entries) {
    fail(name, 0,
         fmt::format("with the {:.0f} entries of '{}', the model's data passes the limit of {}",
                     entries, name.value, limits::data_entries));
  }
}

void Scope::complete(Symbol& symbol) {
  switch (symbol.kind) {
    case Symbol::Kind::parameter:
      return complete_parameter(symbol);
    case Symbol::Kind::set:
      symbol.labels = spec_.sets[symbol.position].labels.get();
      symbol.value = Operand::number(symbol.labels->size());
      return;
    case Symbol::Kind::dual:
      return complete_dual(symbol);
    case Symbol::Kind::data:
      return make_data(*this, spec_.data[symbol.position], symbol);
    case Symbol::Kind::definition:
      return complete_definition(symbol);
    case Symbol::Kind::upper_variable:
    case Symbol::Kind::lower_variable:
      return complete_variable(symbol, level_of(symbol).variables[symbol.position]);
  }
}

const LevelSpec& Scope::level_of(const Symbol& symbol) const {
  if (symbol.kind == Symbol::Kind::upper_variable) return spec_.upper;
  return spec_.followers.empty() ? spec_.lower : spec_.followers[symbol.follower].level;
}

void Scope::complete_definition(Symbol& symbol) {
  const NamedExpression& spec = spec_.definitions[symbol.position];
  symbol.body = names_.bound(spec.expression, {symbol.arguments.begin(), symbol.arguments.end()});
  symbol.shape = symbol.body.shape;
  if (whole_ == nullptr) return;
  whole_->used_by_followers_.insert(symbol.position);
  const Expression* use =
      in_family_ ? find_variable(symbol.body, Symbol::Kind::lower_variable) : nullptr;
  if (use != nullptr &&
      whole_->symbols(symbol.kind)[symbol.position]->state == Symbol::State::complete) {
    fail(spec.name, 0,
         fmt::format("the upper level uses '{}' for the '{}' of the whole family, so inside the "
                     "family it would involve other followers, {}",
                     symbol.name, use->symbol->name, game),
         "for a follower's own, write a second definition");
  }
}

// With several followers, the upper level's duals are inputs of their own.
void Scope::complete_dual(Symbol& symbol) {
  const NamedExpression& constraint = level_of(symbol).constraints[symbol.position];
  if (spec_.followers.empty() || whole_ != nullptr) {
    symbol.shape = Family(*this, constraint).dual_shape();
    return;
  }
  Scope& first = *first_members_.emplace_back(std::make_unique<Scope>(*this, symbol.follower, 0));
  symbol.shape = with_family(first.dual(symbol.position).shape, symbol, constraint.name);
  symbol.value = Graph::input(Input::duals);
  symbol.value.at.offset = graph()[static_cast<int>(Input::duals)].size;
  graph().resize(Input::duals, symbol.value.at.offset + symbol.shape.count());
}

Shape Scope::with_family(const Shape& own, const Symbol& symbol, const Text& place) {
  if (spec_.followers.empty() || whole_ != nullptr || !spec_.followers[symbol.follower].range)
    return own;
  const Members& family = members(symbol.follower);
  if (own.rank == limits::array_rank) {
    fail(place, 0,
         fmt::format("with the family's index, '{}' is past the limit of {} indices", symbol.name,
                     limits::array_rank));
  }
  if (family.count * own.count() > limits::variables) {
    fail(place, 0,
         fmt::format("for the whole family, '{}' is past the limit of {} entries", symbol.name,
                     limits::variables));
  }
  Shape shape = Shape::vector(family.count, family.set);
  for (int axis = 0; axis < own.rank; ++axis) shape.append(own.sizes.at(axis), own.sets.at(axis));
  return shape;
}

void Scope::complete_parameter(Symbol& symbol) {
  const double written = number(spec_.parameters[symbol.position].expression, "a parameter");
  const auto set = overrides_.find(symbol.name);
  symbol.value = Operand::number(set == overrides_.end() ? written : set->second);
}

void Scope::complete_variable(Symbol& symbol, const VariableSpec& spec) {
  const bool lower = symbol.kind == Symbol::Kind::lower_variable;
  if (lower && whole_ == nullptr && !spec_.followers.empty()) members(symbol.follower);
  symbol.shape = shape(spec.size, limits::variables, "variables at a level");
  if (lower) symbol.shape = with_family(symbol.shape, symbol, spec.name);
}

void Scope::place_variables(Symbol::Kind kind, Input input) {
  Index count = 0;
  for (Symbol* symbol : declared_) {
    if (symbol->kind != kind) continue;
    symbol->value = Graph::input(input);
    symbol->value.at.offset = count;
    if ((count += symbol->shape.count()) > limits::variables) {
      fail(level_of(*symbol).variables[symbol->position].name, 0,
           fmt::format("with '{}', this level has {} variables, past the limit of {}", symbol->name,
                       count, limits::variables));
    }
  }
  graph().resize(input, count);
}

}  // namespace bmoll::dsl
