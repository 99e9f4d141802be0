#include "dsl/compile/variables.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/support/numbers.hpp"

namespace bmoll::dsl {
namespace {

enum class BlockSetting { min, max, start };

/// Reads the settings of one block of variables.
class BlockReader {
 public:
  BlockReader(Scope& scope, const Symbol& symbol, Level& level, ConstraintList& constraints)
      : scope_(scope), symbol_(symbol), level_(level), constraints_(constraints) {}

  void read(const VariableSpec& spec) {
    if (spec.min) read(*spec.min, BlockSetting::min);
    if (spec.max) read(*spec.max, BlockSetting::max);
    if (spec.start) read(*spec.start, BlockSetting::start);
    for (Index k = offset(); spec.min && spec.max && k < offset() + symbol_.shape.count(); ++k) {
      if (level_.min[k] > level_.max[k]) {
        fail(spec.min->key, 0,
             fmt::format("the min of {}, {}, is above its max, {}", level_.variable_name(k),
                         format_number(level_.min[k]), format_number(level_.max[k])));
      }
    }
  }

 private:
  [[nodiscard]] Index offset() const { return symbol_.value.at.offset; }

  [[noreturn]] void refuse_shape(const Shape& shape, const Text& text,
                                 const PerEntry& setting) const {
    fail(text, 0,
         fmt::format("'{}' has size {}, but its {} {}", symbol_.name, symbol_.shape.extent(),
                     setting.key.value,
                     shape.rank > 1 ? "is " + shape.extent()
                                    : fmt::format("has {} entr{}", shape.count(),
                                                  shape.is_single() ? "y" : "ies")));
  }

  void read(const PerEntry& given, BlockSetting setting) {
    const bool list = !given.extents.empty();
    Shape listed;
    for (const Index extent : given.extents) listed.append(extent);
    if (list && !listed.fits(symbol_.shape)) refuse_shape(listed, given.key, given);
    Names::Indices indices = entry_indices(list ? 0 : symbol_.shape.rank);
    for (std::string_view& index : indices) {
      if (scope_.names().declares(index)) index = {};
    }
    for (Index item = 0; item < std::ssize(given.items); ++item) {
      const Expression value = scope_.names().bound(given.items[item], indices);
      require_no_dual(value, "a bound or a start");
      if (list) require_number(value, "an entry of a list");
      if (value.is_array() && !value.shape.fits(symbol_.shape)) {
        refuse_shape(value.shape, given.items[item], given);
      }
      common_shape(symbol_.shape, value);
      for (std::size_t axis = 0; axis < indices.size(); ++axis) {
        if (!uses_index(value, axis, axis)) indices[axis] = {};
      }
      Domain domain = list ? Domain{1, {}, Access{item, 1}} : Domain::of(symbol_.shape, indices);
      if (value.varies && setting != BlockSetting::start &&
          symbol_.kind == Symbol::Kind::lower_variable) {
        add_constraint(value, setting, std::move(domain));
      } else {
        store(value, setting, domain);
      }
    }
  }

  void store(const Expression& value, BlockSetting setting, const Domain& domain) {
    require_constant(value,
                     setting == BlockSetting::start ? "a start" : "an upper variable's bound");
    const Operand values = scope_.expander().value(value, domain);
    Vector& target = setting == BlockSetting::min   ? level_.min
                     : setting == BlockSetting::max ? level_.max
                                                    : level_.start;
    for (Index k = 0; k < domain.count; ++k) {
      const double number = values.value(k);
      const Index entry = offset() + domain.entry[k];
      // Each starts out at the one infinity that it may be.
      if (!std::isfinite(number) && number != target[entry]) {
        value.span.fail(fmt::format("{} cannot {} {}", level_.variable_name(entry),
                                    setting == BlockSetting::start ? "start at"
                                    : setting == BlockSetting::min ? "have a min of"
                                                                   : "have a max of",
                                    format_number(number)));
      }
      target[entry] = number;
    }
  }

  void add_constraint(const Expression& bound, BlockSetting setting, Domain domain) {
    if (const Expression* use = find_variable(bound, Symbol::Kind::lower_variable)) {
      bound.span.fail(
          fmt::format("a bound cannot depend on the lower variable '{}'", use->symbol->name),
          "write it as a constraint under subject_to");
    }
    Expression variable;
    variable.kind = Expression::Kind::name;
    variable.span = bound.span;
    variable.symbol = &symbol_;
    variable.shape = symbol_.shape;
    variable.varies = true;
    const bool min = setting == BlockSetting::min;
    const std::string name =
        domain.count == 1 ? level_.variable_name(offset() + domain.entry[0]) : symbol_.name;
    constraints_.add(min ? bound : variable, min ? variable : bound, false, std::move(domain),
                     fmt::format("{} {} {}", name, min ? ">=" : "<=", bound.span.excerpt()));
  }

  Scope& scope_;
  const Symbol& symbol_;
  Level& level_;
  ConstraintList& constraints_;
};

}  // namespace

void list_variables(const Scope& scope, Symbol::Kind kind, Level& level) {
  Index size = 0;
  for (const Symbol* symbol : scope.symbols(kind)) {
    level.blocks.push_back({symbol->name, symbol->shape.count(), symbol->shape.rank == 0,
                            dimensions_of(symbol->shape)});
    size += symbol->shape.count();
  }
  level.min.setConstant(size, -infinity);
  level.max.setConstant(size, infinity);
  level.start.setZero(size);
}

void describe_variables(Scope& scope, const LevelSpec& spec, Symbol::Kind kind, Level& level,
                        ConstraintList& constraints) {
  list_variables(scope, kind, level);
  for (const Symbol* symbol : scope.symbols(kind)) {
    BlockReader(scope, *symbol, level, constraints).read(spec.variables[symbol->position]);
  }
}

}  // namespace bmoll::dsl
