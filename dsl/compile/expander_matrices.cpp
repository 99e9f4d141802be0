// A @ B, quad(u, M, v) and dot(M[i], v), which are linear algebra wherever they can be.
#include <fmt/format.h>

#include <algorithm>

#include "core/linalg/dense.hpp"
#include "dsl/compile/expander.hpp"
#include "dsl/limits.hpp"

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

bool names_dense_matrix(const Expression& name) {
  return name.kind == Expression::Kind::name && name.symbol->kind == Symbol::Kind::data &&
         name.symbol->shape.rank == 2 && name.symbol->value.data;
}

bool is_row(const Expression& vector) {
  return names_dense_matrix(vector) && vector.parts.size() == 1 && !vector.parts[0].is_slice();
}

/// The sizes of a product, with a vector as one row on the left and as one column on the right.
struct ProductSizes {
  Index rows, inner, columns;

  explicit ProductSizes(const Expression& product)
      : rows(product.parts[0].shape.rank == 2 ? product.parts[0].shape.sizes[0] : 1),
        inner(product.parts[1].shape.sizes[0]),
        columns(product.parts[1].shape.sizes[1]) {}
};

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
      product.parts[1].joint->role != Role::multiply || product.shape.ragged ||
      product.parts[0].shape.count() != product.parts[1].shape.count()) {
    return false;
  }
  const std::size_t row =
      is_row(product.parts[0]) && product.parts[0].slot < domain.loops.size() ? 0 : 1;
  return is_row(product.parts[row]) && product.parts[1 - row].slot >= domain.loops.size();
}

Form Expander::expand_row_product(const Expression& product, const Domain& domain) {
  const std::size_t fixed = product.parts[0].slot >= domain.loops.size() ? 0 : 1;
  const Expression& row = product.parts[1 - fixed];
  const Operand vector = whole(product.parts[fixed], domain);
  const Access rows = subscript(row, 0, domain);
  spend(row, {domain.count * row.shape.count()});
  return multiply_rows(row.symbol->value.data, rows, domain.count, vector);
}

Form Expander::multiply_rows(const std::shared_ptr<const Matrix>& matrix, const Access& rows,
                             Index count, const Operand& vector) {
  if (rows.is_identity(count) && count == matrix->rows()) return graph_.multiply(matrix, vector);
  if (count >= matrix->rows()) {
    return Form::of(count, graph_.collect(graph_.multiply(matrix, vector)).through(rows, count));
  }
  auto part = std::make_shared<Matrix>(count, matrix->cols());
  for (Index j = 0; j < matrix->cols(); ++j) {
    for (Index k = 0; k < count; ++k) (*part)(k, j) = (*matrix)(rows[k], j);
  }
  return graph_.multiply(part, vector);
}

/// A constant that uses none of the domain's indices. A vector counts as a column.
std::shared_ptr<const Matrix> Expander::matrix_of(const Expression& constant, bool transposed,
                                                  const Domain& domain) {
  if (constant.kind == Expression::Kind::transpose && constant.shape.rank == 2) {
    return matrix_of(constant.parts[0], !transposed, domain);
  }
  if (names_dense_matrix(constant) && constant.parts.empty()) {
    return transposed ? by_rows(*constant.symbol).data : constant.symbol->value.data;
  }
  const Operand entries = whole(constant, domain);
  const Index rows = constant.shape.sizes[0];
  const Index columns = constant.shape.sizes[1];
  auto matrix = std::make_shared<Matrix>(transposed ? columns : rows, transposed ? rows : columns);
  for (Index k = 0; k < matrix->size(); ++k) {
    (*matrix)(transposed ? k : k / columns + rows * (k % columns)) = entries.value(k);
  }
  return matrix;
}

/// Row by row.
Operand Expander::multiply_constants(const Expression& product, const Domain& domain) {
  const auto [rows, inner, columns] = ProductSizes(product);
  const Index count = checked_count(static_cast<double>(rows * columns), product.span);
  if (count * inner > limits::product_work) {
    product.span.fail(
        fmt::format("this product passes the limit of {} multiplications", limits::product_work));
  }
  constexpr Index multiplications_per_term = 500;
  spend(product, {std::max(count, count * inner / multiplications_per_term)});
  const auto left = matrix_of(product.parts[0], true, domain);
  const auto right = matrix_of(product.parts[1], false, domain);
  Matrix values(columns, rows);
  for (Index i = 0; i < rows; ++i) dense::multiply_transposed(*right, left->col(i), values.col(i));
  return Operand::constant(std::move(values));
}

Form Expander::expand_product(const Expression& product, const Domain& domain) {
  const Expression& left = product.parts[0];
  const Expression& right = product.parts[1];
  const auto is_dense = [](const Expression& side) {
    return !side.varies && side.shape.rank == 2 && side.sparsity.data == nullptr;
  };
  if (product.slot < domain.loops.size()) return expand_product_termwise(product, domain);
  const ProductSizes sizes(product);
  const Access entries = product.is_array() ? domain.entry : Access::only(0);
  const bool by_left = sizes.columns == 1 && is_dense(left);
  if (by_left || (sizes.rows == 1 && is_dense(right))) {
    const auto matrix = matrix_of(by_left ? left : right, !by_left, domain);
    spend(product, {std::min(domain.count, matrix->rows()) * sizes.inner});
    return multiply_rows(matrix, entries, domain.count, whole(by_left ? right : left, domain));
  }
  // A few entries of a large product are cheaper one by one.
  if (is_dense(left) && is_dense(right) && 16 * domain.count >= product.shape.count()) {
    return Form::of(domain.count,
                    multiply_constants(product, domain).through(entries, domain.count));
  }
  return expand_product_termwise(product, domain);
}

Form Expander::expand_product_termwise(const Expression& product, const Domain& domain) {
  const Expression& left = product.parts[0];
  const Expression& right = product.parts[1];
  const ProductSizes sizes(product);
  const auto row = [&](Index k) {
    return product.is_array() ? domain.entry_of(k) / sizes.columns : 0;
  };
  const auto column = [&](Index k) { return domain.entry_of(k) % sizes.columns; };
  Nest loop;
  if (const bool by_row = left.sparsity.data != nullptr; by_row || right.sparsity.data != nullptr) {
    const Pattern& pattern = by_row ? lines(left.sparsity, false) : lines(right.sparsity, true);
    Visits visits;
    for (Index k = 0; k < domain.count; ++k) {
      const Index line = by_row ? row(k) : column(k);
      for (int at = pattern.starts[line]; at < pattern.starts[line + 1]; ++at) {
        visits.add(k, pattern.columns[at], product.span);
      }
    }
    loop = nest_entries(domain, visits);
  } else {
    loop = nest_entries(domain, sizes.inner, product.span);
  }
  const Domain& terms = loop.inner;
  if (terms.count == 0) return {domain.count};
  const Operand a = value(left, terms.at_entries([&](Index k) {
    return row(loop.parent[k]) * sizes.inner + terms.entry[k];
  }));
  const Operand b = value(right, terms.at_entries([&](Index k) {
    return terms.entry[k] * sizes.columns + column(loop.parent[k]);
  }));
  return algebra_.reduce(Form::of(terms.count, a, b), loop, domain.count);
}

Form Expander::expand_quad(const Expression& quad, const Domain& domain) {
  const Expression& left = quad.parts[0];
  const Expression& right = quad.parts[2];
  const Index rows = left.shape.count();
  const Index columns = right.shape.count();
  const std::shared_ptr<const Matrix> matrix = shaped(quad.parts[1].symbol->value, rows, columns);
  if (domain.count > 1 && right.slot < domain.loops.size()) {
    return expand_quad_termwise(quad, *matrix, domain);
  }
  const Domain one = domain.through(Access::only(0), 1);
  const Operand v = value(right, nest_entries(one, columns, quad.span).inner);
  const Nest loop = nest_entries(domain, rows, quad.span);
  const bool symmetric = domain.count == 1 && left.varies && left.span.view() == right.span.view();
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
