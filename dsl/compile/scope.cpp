#include "dsl/compile/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/compile/data.hpp"
#include "dsl/limits.hpp"

namespace bmoll::dsl {

Scope::Scope(const ModelSpec& spec, const ParameterOverrides& overrides)
    : spec_(spec),
      overrides_(overrides),
      names_([this](Symbol& symbol) { complete(symbol); }),
      expander_(graph_) {
  const auto declare = [&](Symbol::Kind kind, const auto& list) {
    for (std::size_t k = 0; k < list.size(); ++k) {
      declared_.push_back(&names_.declare(kind, list[k].name, k));
    }
  };
  // Sizes come before data, so that a model past a limit is refused before its data is made.
  declare(Symbol::Kind::parameter, spec.parameters);
  declare(Symbol::Kind::upper_variable, spec.upper.variables);
  declare(Symbol::Kind::lower_variable, spec.lower.variables);
  declare(Symbol::Kind::data, spec.data);
  declare(Symbol::Kind::definition, spec.definitions);
  check_overrides();
  for (Symbol* symbol : declared_) names_.complete(*symbol);
  place_variables(Symbol::Kind::upper_variable, spec.upper, Input::x);
  place_variables(Symbol::Kind::lower_variable, spec.lower, Input::y);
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

double Scope::number(const Text& text, std::string_view role) {
  const Expression expression = names_.bound(text);
  require_constant(expression, role);
  require_number(expression, role);
  expander_.foresee(expression);
  const double value = expander_.value(expression).value(0);
  if (std::isnan(value)) expression.span.fail(fmt::format("{} is undefined", role));
  return value;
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
    case Symbol::Kind::data:
      return make_data(*this, spec_.data[symbol.position], symbol);
    case Symbol::Kind::definition:
      symbol.body = names_.bound(spec_.definitions[symbol.position].expression,
                                 {symbol.arguments.begin(), symbol.arguments.end()});
      symbol.rank = symbol.body.length > 0 ? 1 : 0;
      symbol.rows = std::max<Index>(symbol.body.length, 1);
      return;
    case Symbol::Kind::upper_variable:
      return complete_variable(symbol, spec_.upper.variables[symbol.position]);
    case Symbol::Kind::lower_variable:
      return complete_variable(symbol, spec_.lower.variables[symbol.position]);
  }
}

void Scope::complete_parameter(Symbol& symbol) {
  const double written = number(spec_.parameters[symbol.position].expression, "a parameter");
  const auto set = overrides_.find(symbol.name);
  symbol.value = Operand::number(set == overrides_.end() ? written : set->second);
}

void Scope::complete_variable(Symbol& symbol, const VariableSpec& spec) {
  if (!spec.size) return;
  symbol.rank = 1;
  symbol.rows = size(*spec.size, limits::variables, "variables at a level");
}

void Scope::place_variables(Symbol::Kind kind, const LevelSpec& spec, Input input) {
  Index count = 0;
  for (Symbol* symbol : declared_) {
    if (symbol->kind != kind) continue;
    symbol->value = Graph::input(input);
    symbol->value.at.offset = count;
    if ((count += symbol->rows) > limits::variables) {
      fail(spec.variables[symbol->position].name, 0,
           fmt::format("with '{}', this level has {} variables, past the limit of {}", symbol->name,
                       count, limits::variables));
    }
  }
  graph_.resize(input, count);
}

}  // namespace bmoll::dsl
