#include "core/check/wording.hpp"

#include <fmt/format.h>

namespace bmoll {
namespace {

void append_variables(std::string& text, const Level& level, VectorIn values) {
  const Index shown = values.size() <= 5 ? values.size() : 3;
  for (Index i = 0; i < shown; ++i) {
    text += fmt::format("{}{} = {:g}", text.empty() ? "" : ", ", level.variable_name(i), values[i]);
  }
  if (shown < values.size()) text += ", ...";
}

}  // namespace

std::string describe_point(const Structure& structure, VectorIn x, VectorIn y) {
  std::string text;
  append_variables(text, structure.upper, x);
  append_variables(text, structure.lower, y);
  return text;
}

}  // namespace bmoll
