#include "dsl/compile/data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/support/numbers.hpp"
#include "core/support/random.hpp"
#include "dsl/compile/generators.hpp"
#include "dsl/limits.hpp"

namespace bmoll::dsl {
namespace {

/// A formula is worked out for about this many entries at a time, which stay in the cache.
constexpr Index entries_at_once = 8192;

class Maker {
 public:
  Maker(Scope& scope, const Text& name, Symbol& symbol)
      : scope_(scope), name_(name), symbol_(symbol) {}

  Matrix operator()(const LiteralData& data) {
    const Array& array = data.array;
    set_shape(array.rank, array.rank == 0 ? 1 : array.rows, array.columns);
    Matrix values = Eigen::Map<const Matrix>(array.values.data(), symbol_.rows, symbol_.columns);
    for (const LiteralData::Formula& formula : data.formulas) {
      values(static_cast<Index>(formula.entry)) = scope_.number(formula.expression, "data");
    }
    return values;
  }

  Matrix operator()(const IdentityData& data) {
    symbol_.identity = true;
    symbol_.rank = 2;
    symbol_.rows = symbol_.columns = scope_.size(data.size, limits::variables, "for identity");
    return {};
  }

  Matrix operator()(const FormulaData& data) {
    set_shape(data.size);
    const Expression formula = scope_.names().bound(
        data.value, symbol_.rank == 1 ? Names::Indices{"i"} : Names::Indices{"i", "j"});
    require_constant(formula, "data");
    if (symbol_.rank == 2 || formula.length != symbol_.rows) require_number(formula, "an entry");
    scope_.expander().foresee(formula, static_cast<double>(symbol_.rows * symbol_.columns),
                              symbol_.rank);
    return evaluate(formula);
  }

  Matrix operator()(const UniformData& data) {
    set_shape(data.size);
    const auto [low, high] = interval(data.low, data.high);
    return uniform_matrix(symbol_.rows, symbol_.columns, low, high, seed(data.seed));
  }

  Matrix operator()(const RandomSpdData& data) {
    const Index size = scope_.size(data.size, limits::random_spd_size, "for random_spd");
    set_shape(2, size, size);
    const auto [smallest, largest] = interval(data.smallest, data.largest);
    if (smallest <= 0) fail(data.smallest, 0, "the eigenvalues of random_spd must be positive");
    return random_spd_matrix(size, smallest, largest, seed(data.seed));
  }

 private:
  void set_shape(int rank, Index rows, Index columns) {
    if (rows * columns == 0) fail(name_, 0, fmt::format("'{}' has no entries", symbol_.name));
    scope_.reserve_data(static_cast<double>(rows) * static_cast<double>(columns), name_);
    symbol_.rank = rank;
    symbol_.rows = rows;
    symbol_.columns = columns;
  }

  void set_shape(const std::vector<Text>& size) {
    const auto extent = [&](std::size_t k) {
      return k < size.size() ? scope_.size(size[k], limits::data_entries, "entries of data") : 1;
    };
    const Index rows = extent(0);
    set_shape(static_cast<int>(size.size()), rows, extent(1));
  }

  std::pair<double, double> interval(const Text& from, const Text& to) {
    const double low = scope_.number(from, "the end of an interval");
    const double high = scope_.number(to, "the end of an interval");
    if (!(low <= high && std::isfinite(high - low))) {
      fail(from, 0,
           fmt::format("an interval needs finite ends, the smaller one first, not [{}, {}]",
                       format_number(low), format_number(high)));
    }
    return {low, high};
  }

  /// Without a seed the name serves as one, so that two arrays are not alike.
  std::uint64_t seed(const std::optional<Text>& text) {
    if (!text) {
      std::uint64_t key = 0;
      for (const char c : symbol_.name) key = mix(key, static_cast<unsigned char>(c));
      return key;
    }
    const double whole = as_whole(scope_.number(*text, "a seed"));
    if (!(whole >= 0)) fail(*text, 0, "a seed must be a whole number from 0 to 2^53");
    return static_cast<std::uint64_t>(whole);
  }

  Matrix evaluate(const Expression& formula) {
    const Index rows = symbol_.rows;
    Matrix values(rows, symbol_.columns);
    const Index width = std::clamp<Index>(entries_at_once / rows, 1, symbol_.columns);
    Matrix row_numbers(rows, width);
    for (int i = 0; i < rows; ++i) row_numbers(i) = i + 1;
    for (Index j = 1; j < width; ++j) row_numbers.col(j) = row_numbers.col(0);
    Domain domain{0, {{"i", Operand::constant(std::move(row_numbers))}}, Access{}};
    for (Index first = 0; first < symbol_.columns; first += width) {
      const Index columns = std::min(width, symbol_.columns - first);
      domain.count = rows * columns;
      if (symbol_.rank == 2) {
        Matrix numbers(rows, columns);
        for (int j = 0; j < columns; ++j)
          numbers.col(j).setConstant(static_cast<double>(first + j + 1));
        domain.loops.resize(1);
        domain.loops.push_back({"j", Operand::constant(std::move(numbers))});
      }
      const Operand part = scope_.expander().value(formula, domain);
      double* out = &values(0, first);
      if (part.data && part.scale == 1 && part.at.is_identity(domain.count)) {
        std::copy_n(part.data->data(), domain.count, out);
      } else {
        for (Index k = 0; k < domain.count; ++k) out[k] = part.value(k);
      }
    }
    return values;
  }

  Scope& scope_;
  const Text& name_;
  Symbol& symbol_;
};

}  // namespace

void make_data(Scope& scope, const DataSpec& spec, Symbol& symbol) {
  symbol.value = Operand::constant(std::visit(Maker(scope, spec.name, symbol), spec.content));
}

}  // namespace bmoll::dsl
