#include "dsl/graph/node.hpp"

#include <algorithm>
#include <utility>

namespace bmoll::dsl {

Dependence Dependence::plus(const Dependence& other) const {
  return {inputs | other.inputs, std::max(x_degree, other.x_degree),
          std::max(y_degree, other.y_degree), std::max(mixed_degree, other.mixed_degree)};
}

Dependence Dependence::times(const Dependence& other) const {
  const auto add = [](int a, int b) { return a < 0 ? a : std::min(a + b, beyond_quadratic); };
  return {inputs | other.inputs, add(x_degree, other.x_degree), add(y_degree, other.y_degree),
          std::max(add(mixed_degree, other.y_degree), add(other.mixed_degree, y_degree))};
}

Operand Operand::constant(Matrix values) {
  return {1, -1, std::make_shared<const Matrix>(std::move(values)), Access{}};
}

Operand Operand::through(const Access& inner, Index count) const {
  Operand result{scale, node, data, at.after(inner, count)};
  return data && count > 0 && result.at.is_fixed() ? number(result.value(0)) : result;
}

Term Term::product(Index count, Access out, Operand a, Operand b) {
  if (a.is_number() || (a.is_constant() && !b.is_constant())) std::swap(a, b);
  a.scale *= std::exchange(b.scale, 1);
  const bool square = !a.is_constant() && a.node == b.node && a.at.equals(b.at, count);
  return {count, std::move(out), std::move(a), std::move(b), nullptr, square};
}

Form Form::of(Index size, Operand a, Operand b) {
  Form form{size};
  form.terms.push_back(Term::product(size, {}, std::move(a), std::move(b)));
  return form;
}

void Form::scale(double factor) {
  for (Term& term : terms) term.a.scale *= factor;
}

void Form::add(Form other, const Access& place) {
  for (Term& term : other.terms) {
    term.out = place.after(term.out, term.count);
    terms.push_back(std::move(term));
  }
}

}  // namespace bmoll::dsl
