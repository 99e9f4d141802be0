#include "dsl/graph/graph.hpp"

#include <algorithm>
#include <utility>

namespace bmoll::dsl {
namespace {

/// An entry of a list costs about as much as this many of a dense matrix.
constexpr Index cost_of_sparse_entry = 12;

bool is_sparse(const Matrix& matrix) {
  if (matrix.size() < 256) return false;
  Index allowed = matrix.size() / cost_of_sparse_entry;
  return std::all_of(matrix.data(), matrix.data() + matrix.size(),
                     [&](double entry) { return entry == 0 || --allowed >= 0; });
}

Form sparse_product(const Matrix& matrix, const Operand& vector) {
  std::vector<int> rows, columns;
  for (int j = 0; j < matrix.cols(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) {
      if (matrix(i, j) == 0) continue;
      rows.push_back(i);
      columns.push_back(j);
    }
  }
  const auto count = static_cast<Index>(rows.size());
  Form product{matrix.rows()};
  if (count == 0) return product;
  Matrix entries(count, 1);
  for (Index k = 0; k < count; ++k) entries(k) = matrix(rows[k], columns[k]);
  product.terms.push_back(Term::product(count, Access::of(std::move(rows)),
                                        vector.through(Access::of(std::move(columns)), count),
                                        Operand::constant(std::move(entries))));
  return product;
}

bool is_uniform(const Matrix& values) {
  const double* first = values.data();
  return std::all_of(first, first + values.size(), [&](double value) { return value == *first; });
}

}  // namespace

Graph::Graph() {
  for (int input = 0; input < input_count; ++input) {
    nodes_.push_back(
        {.kind = GraphNode::Kind::input, .dependence = {bit(static_cast<Input>(input))}});
  }
  nodes_[static_cast<int>(Input::x)].dependence = {bit(Input::x), 1, 0, 0};
  nodes_[static_cast<int>(Input::y)].dependence = {bit(Input::y), 0, 1, -1};
}

Dependence Graph::dependence(const Operand& operand) const {
  return operand.is_constant() ? Dependence{} : nodes_[operand.node].dependence;
}

Dependence Graph::dependence(const Term& term) const {
  return dependence(term.a).times(dependence(term.b));
}

Dependence Graph::dependence(const Form& form) const {
  Dependence all;
  for (const Term& term : form.terms) all = all.plus(dependence(term));
  return all;
}

Operand Graph::add(GraphNode node) {
  if (node.size == 0) return Operand::number(0);
  Dependence all;
  for (const Term& term : node.terms) all = all.plus(dependence(term));
  for (const Operand& operand : node.operands) all = all.plus(dependence(operand));
  if (all.inputs == 0) {
    Matrix values;
    constants_.compute(node, values);
    const bool number = node.columns == 1 && is_uniform(values);
    return number || values.size() == 1 ? Operand::number(values(0))
                                        : Operand::constant(std::move(values));
  }
  node.dependence = node.kernel ? all.curved() : all;
  nodes_.push_back(std::move(node));
  return {1, size() - 1, nullptr, Access{}};
}

Operand Graph::collect(Form form) {
  if (form.terms.empty()) return Operand::number(0);
  if (Term& term = form.terms[0]; form.terms.size() == 1 && term.b.is_number() && !term.divisor &&
                                  term.count == form.size && term.out.is_identity(form.size)) {
    return std::move(term.a);
  }
  return add({.size = form.size, .terms = std::move(form.terms)});
}

Form Graph::multiply(const std::shared_ptr<const Matrix>& matrix, const Operand& vector,
                     bool symmetric) {
  if (is_sparse(*matrix)) return sparse_product(*matrix, vector);
  Operand unscaled = vector;
  unscaled.scale = 1;
  const Operand product = add({.kind = GraphNode::Kind::matrix,
                               .size = matrix->rows(),
                               .operands = {Operand{1, -1, matrix, Access{}}, unscaled},
                               .symmetric = symmetric});
  return Form::of(matrix->rows(), product.scaled(vector.scale));
}

Operand Graph::slope(int kernel) {
  const auto [known, added] = slopes_.try_emplace(kernel, size());
  if (added) {
    GraphNode slopes = nodes_[kernel];
    slopes.kind = GraphNode::Kind::slopes;
    slopes.operands.push_back({1, kernel, nullptr, Access{}});
    add(std::move(slopes));
  }
  return {1, known->second, nullptr, Access{}};
}

Operand Graph::curvature(int kernel) {
  Operand second = slope(kernel);
  second.at.offset = nodes_[kernel].size;
  return second;
}

Term Graph::chain_rule(Index count, Access out, Operand a, Operand b) const {
  Term term = Term::product(count, std::move(out), std::move(a), std::move(b));
  term.masked = has_branches_ && !term.b.is_number();
  return term;
}

}  // namespace bmoll::dsl
