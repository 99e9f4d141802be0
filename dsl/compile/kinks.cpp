#include "dsl/compile/kinks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "dsl/limits.hpp"

namespace bmoll::dsl {
namespace {

/// Keeps the slope of a square root finite.
constexpr double least_square = 1e-60;

/// Joins the terms of each value two at a time, and then the arguments.
template <typename Magnitude, typename Join>
Operand combine(const Kink& kink, Magnitude magnitude, Join join) {
  std::optional<Operand> result;
  for (auto [terms, count, parent] : kink.arguments) {
    if (kink.kind == Kink::Kind::magnitude) terms = magnitude(terms, count);
    while (true) {
      std::vector<int> left, right, parents;
      for (int k = 0; k < count; ++k) {
        left.push_back(k);
        parents.push_back(static_cast<int>(parent[k]));
        if (k + 1 < count && parent[k + 1] == parent[k]) ++k;
        right.push_back(k);
      }
      if (std::ssize(left) == count) break;
      count = std::ssize(left);
      terms = join(terms.through(Access::of(std::move(left)), count),
                   terms.through(Access::of(std::move(right)), count), count);
      parent = Access::of(std::move(parents));
    }
    result = result ? join(*result, terms, kink.count) : terms;
  }
  return result.value_or(Operand{});
}

}  // namespace

Operand Kink::squares(Graph& graph) const {
  const auto& [values, terms, owner] = arguments[0];
  Form sums{count};
  if (terms > 0) sums.add(Form::of(terms, values, values), owner);
  return graph.collect(std::move(sums));
}

Operand Kink::value(Graph& graph, Algebra& algebra) const {
  const auto apply = [&](std::string_view function, const Operand& values, Index size) {
    return graph.collect(algebra.apply(*find_function(function), Form::of(size, values), origin));
  };
  if (kind == Kind::norm) return apply("sqrt", squares(graph), count);
  const Function& function = *find_function(kind == Kind::minimum ? "min" : "max");
  return combine(
      *this, [&](const Operand& a, Index size) { return apply("abs", a, size); },
      [&](const Operand& a, const Operand& b, Index size) {
        return graph.collect(algebra.apply(function, Form::of(size, a), Form::of(size, b), origin));
      });
}

// Chen, Harker, Kanzow and Smale: |u| becomes sqrt(u^2 + r^2), and max(a, b) is (a + b + |a -
// b|)/2. The radius r is the width times the arguments' root mean square.
Operand Kink::smoothed(Graph& graph, Algebra& algebra) const {
  Form squares{1};
  Index total = 0;
  for (const auto& [values, terms, owner] : arguments) {
    if (terms > 0) squares.add(Form::of(terms, values, values), Access::only(0));
    total += terms;
  }
  squares.scale(1 / static_cast<double>(std::max<Index>(total, 1)));
  graph.resize(Input::smoothing, 1);
  const Operand width = Graph::input(Input::smoothing);
  Operand radius_squared = graph.collect(
      Form::of(1, graph.collect(Form::of(1, width, width)), graph.collect(std::move(squares))));
  radius_squared.at = Access::only(0);

  const auto magnitude = [&](const Operand& u, Index size) {
    Form sum = Form::of(size, u, u);
    sum.add(Form::of(size, radius_squared));
    sum.add(Form::of(size, Operand::number(least_square)));
    return graph.collect(algebra.apply(*find_function("sqrt"), std::move(sum), origin));
  };
  return combine(*this, magnitude, [&](const Operand& a, const Operand& b, Index size) {
    Form difference = Form::of(size, a);
    difference.add(Form::of(size, b.scaled(-1)));
    const Operand apart = magnitude(graph.collect(std::move(difference)), size);
    Form sum = Form::of(size, a.scaled(0.5));
    sum.add(Form::of(size, b.scaled(0.5)));
    sum.add(Form::of(size, apart.scaled(kind == Kind::minimum ? -0.5 : 0.5)));
    return graph.collect(std::move(sum));
  });
}

Operand Kinks::keep(const Kink& kink) {
  const auto on_y = [&](const Kink::Argument& argument) {
    return graph_.dependence(argument.values).on(Input::y);
  };
  if (kink.kind == Kink::Kind::norm || std::ranges::none_of(kink.arguments, on_y))
    return kink.value(graph_, algebra_);
  smooths_ = true;
  return kink.smoothed(graph_, algebra_);
}

bool Kinks::wants(const Kink& kink) const {
  Dependence all;
  for (const Kink::Argument& argument : kink.arguments) {
    all = all.plus(graph_.dependence(argument.values));
  }
  if (variables_ == Input::y) return all.on(Input::y);
  return all.inputs != 0 && !all.on(Input::duals) && kink.kind != Kink::Kind::norm &&
         !left_alone_.contains(place_of(kink));
}

Operand Kinks::add(Kink kink) {
  kink.first = graph_[static_cast<int>(variables_)].size;
  if (kink.first + kink.count > limits::variables) {
    kink.origin.fail(
        fmt::format("with a helper for each entry of this, the level passes the limit "
                    "of {} variables",
                    limits::variables));
  }
  graph_.resize(variables_, kink.first + kink.count);
  kink.stand_in = Graph::input(variables_);
  kink.stand_in.at.offset = kink.first;
  if (kink.kind == Kink::Kind::norm) {
    // |u| is the least of (u'u/t + t)/2 over t > 0, which is smooth and convex in u and t together.
    const Form helpers = Form::of(kink.count, kink.stand_in);
    Form sum = algebra_.apply(*find_function("/"), Form::of(kink.count, kink.squares(graph_)),
                              helpers, kink.origin);
    sum.add(helpers);
    sum.scale(0.5);
    kink.stand_in = graph_.collect(std::move(sum));
  }
  return all_.emplace_back(std::move(kink)).stand_in;
}

}  // namespace bmoll::dsl
