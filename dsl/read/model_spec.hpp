#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/options.hpp"
#include "dsl/read/source.hpp"

/// A model file whose form has been checked, with its expressions still as text.
namespace bmoll::dsl {

/// Constant numbers; a matrix is column-major.
struct Array {
  int rank = 1;  ///< 0 for a number, 1 for a vector (of `rows` entries), 2 for a matrix.
  std::ptrdiff_t rows = 0;
  std::ptrdiff_t columns = 1;
  std::vector<double> values;
};

/// Numbers given in place or read from a file. An entry given as an expression is in `formulas`.
struct LiteralData {
  struct Formula {
    std::size_t entry;  ///< Its place in Array::values.
    Text expression;
  };
  Array array;
  std::vector<Formula> formulas;
};
struct IdentityData {
  Text size;
};
struct FormulaData {
  std::vector<Text> size;  ///< One entry for a vector, two for a matrix.
  Text value;
};
struct UniformData {
  std::vector<Text> size;
  Text low, high;
  std::optional<Text> seed;
};
struct RandomSpdData {
  Text size, smallest, largest;
  std::optional<Text> seed;
};

struct DataSpec {
  Text name;
  std::variant<LiteralData, IdentityData, FormulaData, UniformData, RandomSpdData> content;
};

/// A parameter and its constant expression, or a definition (`gap(i)`) and its body.
struct NamedExpression {
  Text name;
  Text expression;
};

/// A `min`, `max` or `start`: one expression (which may be a data name), or a list of them.
struct PerEntry {
  Text key;
  bool list = false;
  std::vector<Text> items;
};

struct VariableSpec {
  Text name;
  std::optional<Text> size;
  std::optional<PerEntry> min, max, start;
};

struct ObjectiveSpec {
  std::string name;  ///< Empty where the user gave none.
  Text expression;
  bool maximized = false;
};

struct LevelSpec {
  std::vector<VariableSpec> variables;
  std::vector<ObjectiveSpec> objectives;
  std::vector<Text> constraints;
};

struct ModelSpec {
  std::string name;
  std::vector<NamedExpression> parameters;
  std::vector<DataSpec> data;
  std::vector<NamedExpression> definitions;
  LevelSpec upper, lower;
  /// The model's own file, unless it came from memory, and then each data file that was read.
  std::vector<std::string> files;
  Options options;  ///< The defaults with `solver:` applied.
};

}  // namespace bmoll::dsl
