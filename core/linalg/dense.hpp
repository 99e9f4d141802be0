#pragma once

#include "core/support/linear_algebra.hpp"

/// The dense operations that set the pace, run with the best instruction set the processor has.
namespace bmoll::dense {

/// A matrix, or a block of one.
using MatrixIn = Eigen::Ref<const Matrix>;

/// product = a v
void multiply(const MatrixIn& a, VectorIn v, VectorOut product);
/// product = a' v
void multiply_transposed(const MatrixIn& a, VectorIn v, VectorOut product);
/// product = a v, reading only the lower triangle of a symmetric matrix.
void multiply_symmetric(const Matrix& a, VectorIn v, VectorOut product);
/// Adds a' diag(scales) a to the lower triangle of `sum`.
void add_gram(const MatrixIn& a, VectorIn scales, Matrix& sum);
/// Overwrites the lower triangle with its Cholesky factor. False unless it is positive definite.
bool factorize(Matrix& a);
/// Overwrites v with (factor factor')^-1 v.
void solve(const Matrix& factor, VectorOut v);

// A panel is the first `pivots` columns of a symmetric matrix of `size` rows, packed.

/// So many numbers after a panel and an update may be touched, though none is changed.
inline constexpr Index margin = 16;
/// LDL' without pivoting. Overwrites the panel with L below its diagonal, fills `diagonal` with D,
/// and fills the lower triangle of `update` with what this adds to the rest of the matrix.
void eliminate(Index size, Index pivots, double* panel, double* diagonal, double* update);
/// Solves with the top of L in place, and multiplies that by the rest of L into `product`.
void substitute_forward(Index size, Index pivots, const double* panel, double* v, double* product);
/// Solves with L' in place, where the entries after the pivots are `known`.
void substitute_backward(Index size, Index pivots, const double* panel, double* v,
                         const double* known);

}  // namespace bmoll::dense
