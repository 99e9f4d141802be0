#include "dsl/compile/algebra.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsl/expression/differences.hpp"

namespace bmoll::dsl {
namespace {

/// a where `use_a` is 1, and b where `use_b` is.
Form select(Index count, const Operand& a, const Operand& use_a, const Operand& b,
            const Operand& use_b) {
  Form chosen = Form::of(count, a, use_a);
  chosen.add(Form::of(count, b, use_b));
  for (Term& term : chosen.terms) term.masked = true;
  return chosen;
}

bool is_power_of_two(double number) {
  int exponent = 0;
  return std::abs(std::frexp(number, &exponent)) == 0.5 && std::isnormal(1 / number);
}

/// Whether the sums of a term are the product of a constant matrix and one vector.
bool is_matrix_product(const Term& term, const Nest& nest, Index count) {
  const Index length = nest.per_parent;
  if (count < 2 || length < 2 || term.a.is_constant() || !term.b.data || term.divisor ||
      term.masked || term.count != nest.inner.count || !term.out.is_identity(term.count)) {
    return false;
  }
  for (Index k = length; k < term.count; ++k) {
    if (term.a.at[k] != term.a.at[k - length]) return false;
  }
  return true;
}

/// Leaves out the elements whose coefficient is zero, as most are in a network's incidence. Only a
/// variable is sure to be finite, so that nothing undefined is lost.
void drop_zeros(Term& term) {
  if (!term.b.data || term.divisor || term.a.is_constant() || term.a.node >= input_count) return;
  std::vector<int> kept;
  for (int k = 0; k < term.count; ++k) {
    if (!term.b.is_zero(k)) kept.push_back(k);
  }
  const Index count = std::ssize(kept);
  if (count == 0 || count > term.count / 4) return;
  const Access some = Access::of(std::move(kept));
  term = Term::product(count, term.out.after(some, count), term.a.through(some, count),
                       term.b.through(some, count));
}

/// Whether no element has more than one term.
bool are_disjoint(const Form& form) {
  Index total = 0;
  for (const Term& term : form.terms) total += term.count;
  if (total > form.size) return false;
  std::vector<bool> taken(form.size);
  for (const Term& term : form.terms) {
    for (Index k = 0; k < term.count; ++k) {
      if (taken[term.out[k]]) return false;
      taken[term.out[k]] = true;
    }
  }
  return true;
}

}  // namespace

Operand Algebra::add_kernel(GraphNode node) {
  const double accuracy = node.flat ? 0 : accuracy_of(node.steps.stencil);
  Operand result = graph_.add(std::move(node));
  if (!result.is_constant()) accuracy_ = std::max(accuracy_, accuracy);
  return result;
}

Operand Algebra::kernel(const Function& function, std::vector<Operand> inputs, Index count,
                        const Span& origin) {
  return add_kernel({.kind = GraphNode::Kind::kernel,
                     .size = count,
                     .operands = std::move(inputs),
                     .kernel = kernels_.of(function),
                     .steps = function.steps,
                     .flat = function.role == Role::flat || function.role == Role::angle,
                     .origin = origin,
                     .function = &function});
}

Operand Algebra::kernel(std::string_view function, std::vector<Operand> inputs, Index count,
                        const Span& origin) {
  return kernel(*find_function(function), std::move(inputs), count, origin);
}

Operand Algebra::evaluate(const std::string& kernel, std::vector<Operand> inputs, Index count) {
  const bool numbers = std::all_of(inputs.begin(), inputs.end(), std::mem_fn(&Operand::is_number));
  return graph_.add({.kind = GraphNode::Kind::kernel,
                     .size = numbers ? 1 : count,
                     .operands = std::move(inputs),
                     .kernel = kernels_.parse(kernel)});
}

Form Algebra::apply(const Function& function, Form a, const Span& origin) {
  if (function.role == Role::negate) {
    a.scale(-1);
    return a;
  }
  const Index count = a.size;
  const Operand u = graph_.collect(std::move(a));
  if (function.spelling == "^2") return Form::of(count, u, u);
  if (function.role == Role::absolute)
    return Form::of(count, u, kernel("sign", {u}, count, origin));
  return Form::of(count, kernel(function, {u}, count, origin));
}

Form Algebra::apply(const Function& function, Form a, Form b, const Span& origin) {
  switch (function.role) {
    case Role::subtract:
      b.scale(-1);
      [[fallthrough]];
    case Role::add:
      return add(std::move(a), std::move(b));
    case Role::multiply:
      return multiply(std::move(a), std::move(b));
    case Role::divide:
      return divide(std::move(a), std::move(b), origin);
    case Role::power:
      return power(std::move(a), std::move(b), origin);
    default:
      break;
  }
  const Index count = a.size;
  const Operand u = graph_.collect(std::move(a));
  const Operand v = graph_.collect(std::move(b));
  if (function.role == Role::angle) return angle(u, v, count, origin);
  if (function.role != Role::minimum && function.role != Role::maximum) {
    return Form::of(count, kernel(function, {u, v}, count, origin));
  }
  const bool minimum = function.role == Role::minimum;
  const Operand use_u = kernel(minimum ? "<=" : ">=", {u, v}, count, origin);
  return select(count, u, use_u, v, kernel(minimum ? ">" : "<", {u, v}, count, origin));
}

Form Algebra::add(Form a, Form b) {
  const Index count = b.size;
  a.add(b.terms.size() > 1 ? Form::of(count, graph_.collect(std::move(b))) : std::move(b));
  return a;
}

Form Algebra::multiply(Form a, Form b) {
  const auto is_number = [](const Form& form) {
    return form.terms.size() == 1 && form.terms[0].a.is_number() &&
           form.terms[0].count == form.size && form.terms[0].out.is_identity(form.size);
  };
  if (is_number(a)) std::swap(a, b);
  const Index count = a.size;
  const Operand v = graph_.collect(std::move(b));
  if (v.is_number() && a.terms.size() == 1 && !a.terms[0].divisor) {
    a.scale(v.scale);
    return a;
  }
  return Form::of(count, graph_.collect(std::move(a)), v);
}

Form Algebra::divide(Form a, Form b, const Span& origin) {
  const Index count = a.size;
  const Operand v = graph_.collect(std::move(b));
  for (Index k = 0; v.is_constant() && k < (v.data ? count : 1); ++k) {
    if (v.value(k) == 0) origin.fail("this divides by zero");
  }
  const Operand reciprocal =
      v.is_number() ? Operand::number(1 / v.scale) : kernel("1/", {v}, count, origin);
  if (v.is_number() && is_power_of_two(v.scale)) {
    return multiply(std::move(a), Form::of(count, reciprocal));
  }
  const Operand u = graph_.collect(std::move(a));
  if (u.is_constant() && !v.is_constant()) return Form::of(count, u, reciprocal);
  Form quotient = Form::of(count, u);
  quotient.terms[0].b = reciprocal;
  quotient.terms[0].divisor = std::make_shared<const Operand>(v);
  return quotient;
}

Form Algebra::power(Form a, Form b, const Span& origin) {
  const Index count = a.size;
  const Operand u = graph_.collect(std::move(a));
  const Operand p = graph_.collect(std::move(b));
  if (!p.is_constant()) {
    const Operand log = kernel("log", {u}, count, origin);
    return Form::of(count, kernel("exp", {graph_.collect(Form::of(count, p, log))}, count, origin));
  }
  const double number = p.is_number() ? p.scale : not_a_number;
  if (number == 1) return Form::of(count, u);
  if (number == 2) return Form::of(count, u, u);
  if (number == 0.5) return Form::of(count, kernel("sqrt", {u}, count, origin));
  if (number == -1) return Form::of(count, kernel("1/", {u}, count, origin));
  if (number != 3 && number != 4) return Form::of(count, kernel("pow", {u, p}, count, origin));
  const std::string square = kernel_call(*find_function("^2"), kernel_input(0));
  const std::string text = number == 3 ? kernel_call(*find_function("*"), square, kernel_input(0))
                                       : kernel_call(*find_function("^2"), square);
  return Form::of(count, add_kernel({.kind = GraphNode::Kind::kernel,
                                     .size = count,
                                     .operands = {u},
                                     .kernel = kernels_.parse(text),
                                     .steps = {Stencil::quartic},
                                     .origin = origin,
                                     .function = find_function("pow"),
                                     .exponent = number}));
}

// Holds the angle fixed and turns the point back by it. What is left is the arc tangent of a
// number near zero, which carries all the derivatives and has no branch cut nearby.
Form Algebra::angle(const Operand& a, const Operand& b, Index count, const Span& origin) {
  const Operand held = kernel("atan2", {a, b}, count, {});
  const Operand cos = kernel("cos", {held}, count, origin);
  const Operand sin = kernel("sin", {held}, count, origin);
  Form turned = divide(add(Form::of(count, a, cos), Form::of(count, b.scaled(-1), sin)),
                       add(Form::of(count, b, cos), Form::of(count, a, sin)), origin);
  return add(Form::of(count, held), apply(*find_function("atan"), std::move(turned), origin));
}

Form Algebra::choose(Form condition, Form a, Form b, const Span& origin) {
  graph_.note_branch();
  const Index count = a.size;
  const std::vector<Operand> test{graph_.collect(std::move(condition)), Operand::number(0)};
  const Operand use_a = kernel("!=", test, count, origin);
  const Operand use_b = kernel("==", test, count, origin);
  const Operand u = graph_.collect(std::move(a));
  return select(count, u, use_a, graph_.collect(std::move(b)), use_b);
}

// A knockout: each round halves what is left of every outer element's terms.
Form Algebra::reduce(Form terms, const Nest& nest, Index count) {
  std::erase_if(terms.terms,
                [](const Term& term) { return term.a.is_number() && term.a.scale == 0; });
  // Summing each term apart saves a pass, but would lose what cancels in sum(y[i] - 1e8).
  const bool products = std::all_of(terms.terms.begin(), terms.terms.end(), [](const Term& term) {
    return !term.a.is_constant() && (!term.b.is_number() || term.a.node >= input_count);
  });
  if (terms.terms.size() > 1 && !products && !are_disjoint(terms)) {
    terms = Form::of(nest.inner.count, graph_.collect(std::move(terms)));
  }
  if (terms.terms.size() == 1 && is_matrix_product(terms.terms[0], nest, count)) {
    const Term& term = terms.terms[0];
    auto matrix = std::make_shared<Matrix>(count, nest.per_parent);
    for (Index i = 0, k = 0; i < count; ++i) {
      for (Index j = 0; j < nest.per_parent; ++j) (*matrix)(i, j) = term.b.value(k++);
    }
    Operand vector = term.a;
    std::vector<int> entries(nest.per_parent);
    for (Index j = 0; j < nest.per_parent; ++j) entries[j] = static_cast<int>(vector.at[j]);
    vector.at = Access::of(std::move(entries));
    return graph_.multiply(matrix, vector);
  }
  for (Term& term : terms.terms) drop_zeros(term);
  Form sums{count};
  sums.add(std::move(terms), nest.parent);
  return sums;
}

}  // namespace bmoll::dsl
