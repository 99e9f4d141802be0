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

}  // namespace bmoll::dense
