// quad(u, M, v) and dot(M[i], v), which are linear algebra wherever they can be.
#include <algorithm>

#include "dsl/compile/expander.hpp"

namespace bmoll::dsl {
namespace {

/// Tile by tile, since one of the two triangles is read across its columns.
bool is_symmetric(const Matrix& matrix) {
  constexpr Index tile = 16;
  const Index size = matrix.rows();
  for (Index first = 0; first < size; first += tile) {
    const Index last = std::min(first + tile, size);
    for (Index j = first; j < size; ++j) {
      bool differs = false;
      for (Index i = first; i < last; ++i) differs |= matrix(i, j) != matrix(j, i);
      if (differs) return false;
    }
  }
  return true;
}

bool is_row(const Expression& vector) {
  return vector.kind == Expression::Kind::name && vector.symbol->rank == 2 &&
         !vector.symbol->identity && vector.parts.size() == 1;
}

/// The data as a matrix of that many rows; a file of one row or one number is read as less.
std::shared_ptr<const Matrix> shaped(const Operand& data, Index rows, Index columns) {
  if (data.data && data.data->rows() == rows) return data.data;
  auto matrix = std::make_shared<Matrix>(rows, columns);
  for (Index k = 0; k < matrix->size(); ++k) (*matrix)(k) = data.value(k);
  return matrix;
}

}  // namespace

std::shared_ptr<const Matrix> Expander::symmetric_part(
    const std::shared_ptr<const Matrix>& matrix) {
  std::shared_ptr<const Matrix>& part = symmetric_parts_[matrix];
  if (!part) {
    part = is_symmetric(*matrix)
               ? matrix
               : std::make_shared<const Matrix>(0.5 * (*matrix + matrix->transpose()));
  }
  return part;
}

/// Whether this is the row of a matrix times a vector, and only the row changes in the loops.
bool Expander::is_row_product(const Expression& product, const Domain& domain) {
  if (domain.count < 2 || product.kind != Expression::Kind::chain || product.parts.size() != 2 ||
      product.parts[1].joint->role != Role::multiply ||
      product.parts[0].length != product.parts[1].length) {
    return false;
  }
  const std::size_t row =
      is_row(product.parts[0]) && product.parts[0].slot < domain.loops.size() ? 0 : 1;
  return is_row(product.parts[row]) && product.parts[1 - row].slot >= domain.loops.size();
}

Form Expander::expand_row_product(const Expression& product, const Domain& domain) {
  const std::size_t fixed = product.parts[0].slot >= domain.loops.size() ? 0 : 1;
  const Expression& row = product.parts[1 - fixed];
  const Operand vector =
      value(product.parts[fixed],
            nest_entries(domain.through(Access::only(0), 1), row.length, product.span).inner);
  const Access rows = subscript(row, 0, domain);
  const std::shared_ptr<const Matrix>& whole = row.symbol->value.data;
  spend(row, {domain.count * row.length});
  if (rows.is_identity(domain.count) && domain.count == whole->rows())
    return graph_.multiply(whole, vector);
  auto part = std::make_shared<Matrix>(domain.count, row.length);
  for (Index j = 0; j < row.length; ++j) {
    for (Index k = 0; k < domain.count; ++k) (*part)(k, j) = (*whole)(rows[k], j);
  }
  return graph_.multiply(part, vector);
}

Form Expander::expand_quad(const Expression& quad, const Domain& domain) {
  const Expression& left = quad.parts[0];
  const Expression& right = quad.parts[2];
  const Index rows = std::max<Index>(left.length, 1);
  const Index columns = std::max<Index>(right.length, 1);
  const std::shared_ptr<const Matrix> matrix = shaped(quad.parts[1].symbol->value, rows, columns);
  if (domain.count > 1 && right.slot < domain.loops.size()) {
    return expand_quad_termwise(quad, *matrix, domain);
  }
  const Domain one = domain.through(Access::only(0), 1);
  const Operand v = value(right, nest_entries(one, columns, quad.span).inner);
  const Nest loop = nest_entries(domain, rows, quad.span);
  const auto text = [](const Span& span) {
    return std::string_view(span.text->value).substr(span.begin, span.end - span.begin);
  };
  const bool symmetric = domain.count == 1 && left.varies && text(left.span) == text(right.span);
  const Operand product =
      graph_.collect(graph_.multiply(symmetric ? symmetric_part(matrix) : matrix, v, symmetric));
  Form terms = Form::of(loop.inner.count, symmetric ? v : value(left, loop.inner),
                        product.through(loop.inner.entry, loop.inner.count));
  terms.terms[0].symmetric = terms.terms[0].symmetric || symmetric;
  return algebra_.reduce(std::move(terms), loop, domain.count);
}

/// For a right-hand vector that changes with the loops around it.
Form Expander::expand_quad_termwise(const Expression& quad, const Matrix& matrix,
                                    const Domain& domain) {
  const Nest outer = nest_entries(domain, matrix.rows(), quad.span);
  const Nest inner = nest_entries(outer.inner, matrix.cols(), quad.span);
  const Index count = inner.inner.count;
  Matrix factors(count, 1);
  for (Index k = 0; k < count; ++k) {
    factors(k) = matrix(outer.inner.entry[inner.parent[k]], inner.inner.entry[k]);
  }
  const Operand products = graph_.collect(algebra_.reduce(
      Form::of(count, value(quad.parts[2], inner.inner), Operand::constant(std::move(factors))),
      inner, outer.inner.count));
  return algebra_.reduce(Form::of(outer.inner.count, value(quad.parts[0], outer.inner), products),
                         outer, domain.count);
}

}  // namespace bmoll::dsl
