#include "core/linalg/small.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

namespace bmoll {
namespace {

constexpr Index largest_unblocked = 32;

/// Gauss-Jordan elimination by columns, with partial pivoting.
void invert_in_place(Index size, double* entries) {
  std::array<Index, largest_unblocked> swaps{};
  Eigen::Map<Matrix> a(entries, size, size);
  for (Index k = 0; k < size; ++k) {
    swaps[k] = k;
    for (Index j = k + 1; j < size; ++j) {
      if (std::abs(a(k, j)) > std::abs(a(k, swaps[k]))) swaps[k] = j;
    }
    if (swaps[k] != k) a.col(k).swap(a.col(swaps[k]));
    const double reciprocal = 1 / a(k, k);
    double* pivots = &a(0, k);
    for (Index i = 0; i < size; ++i) pivots[i] *= reciprocal;
    pivots[k] = reciprocal;
    for (Index j = 0; j < size; ++j) {
      if (j == k) continue;
      double* column = &a(0, j);
      const double factor = column[k];
      for (Index i = 0; i < size; ++i) column[i] -= factor * pivots[i];
      column[k] = -factor * reciprocal;
    }
  }
  for (Index k = size - 1; k >= 0; --k) {
    if (swaps[k] != k) a.row(k).swap(a.row(swaps[k]));
  }
}

}  // namespace

Spectrum spectrum(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Matrix inverse(Matrix square) {
  // Eigen's blocked routines take several times as long on a matrix this small.
  if (square.rows() > largest_unblocked) return square.partialPivLu().inverse();
  invert_in_place(square.rows(), square.data());
  return square;
}

}  // namespace bmoll
