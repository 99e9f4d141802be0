// Built once per instruction set. The build renames Eigen's namespace in each copy, or the linker
// would merge their template instances.
#include "core/linalg/dense_kernels.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#ifndef BMOLL_KERNELS
#define BMOLL_KERNELS baseline_kernels
#endif

namespace bmoll::dense {
namespace {

using Size = Kernels::Size;
using ConstMatrix = Eigen::Map<const Eigen::MatrixXd>;
using ConstVector = Eigen::Map<const Eigen::VectorXd>;
using MutableMatrix = Eigen::Map<Eigen::MatrixXd>;
using MutableVector = Eigen::Map<Eigen::VectorXd>;

/// Eigen's blocking only pays once a matrix outgrows the first cache.
constexpr Size largest_unblocked = 100;

auto matrix_of(const Kernels::Block& a) {
  return Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>(a.data, a.rows, a.columns,
                                                                    Eigen::OuterStride<>(a.stride));
}

void multiply(const Kernels::Block& a, const double* v, double* product) {
  MutableVector(product, a.rows).noalias() = matrix_of(a) * ConstVector(v, a.columns);
}

void multiply_transposed(const Kernels::Block& a, const double* v, double* product) {
  MutableVector(product, a.columns).noalias() = matrix_of(a).transpose() * ConstVector(v, a.rows);
}

void multiply_symmetric(Size size, const double* a, const double* v, double* product) {
  // Eigen splits its loops by the output's alignment, which must not reach the result's last bits.
  Eigen::VectorXd aligned(size);
  aligned.noalias() =
      ConstMatrix(a, size, size).selfadjointView<Eigen::Lower>() * ConstVector(v, size);
  MutableVector(product, size) = aligned;
}

void add_gram(const Kernels::Block& a, const double* scales, double* sum) {
  const auto matrix = matrix_of(a);
  const Size rows = a.rows;
  const Size columns = a.columns;
  // A slab at a time, so that the scaled copy of a tall matrix stays in cache.
  constexpr Size slab = 512;
  Eigen::MatrixXd scaled;
  for (Size first = 0; first < rows; first += slab) {
    const Size count = rows - first < slab ? rows - first : slab;
    scaled = ConstVector(scales + first, count).asDiagonal() * matrix.middleRows(first, count);
    MutableMatrix(sum, columns, columns).triangularView<Eigen::Lower>() +=
        matrix.middleRows(first, count).transpose() * scaled;
  }
}

bool factorize(Size size, double* a) {
  Eigen::Ref<Eigen::MatrixXd> matrix = MutableMatrix(a, size, size);
  if (size <= largest_unblocked) {
    return Eigen::internal::llt_inplace<double, Eigen::Lower>::unblocked(matrix) == -1 &&
           matrix.diagonal().allFinite();
  }
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(matrix);
  // info() alone reports success on NaN.
  return cholesky.info() == Eigen::Success && matrix.diagonal().allFinite();
}

/// Substitutes two columns at a time, which on a small factor is less work than Eigen's panels.
void solve_small(Size size, const double* __restrict factor, double* __restrict v) {
  const Size paired = size - size % 2;
  for (Size j = 0; j < paired; j += 2) {
    const double* left = factor + j * size;
    const double* right = left + size;
    const double first = v[j] /= left[j];
    const double second = v[j + 1] = (v[j + 1] - left[j + 1] * first) / right[j + 1];
    for (Size i = j + 2; i < size; ++i) v[i] -= left[i] * first + right[i] * second;
  }
  if (paired < size) v[paired] = v[paired] / factor[size * size - 1] / factor[size * size - 1];
  for (Size j = paired - 2; j >= 0; j -= 2) {
    const double* left = factor + j * size;
    const double* right = left + size;
    const Size rest = size - j - 2;
    const ConstVector known(v + j + 2, rest);
    v[j + 1] = (v[j + 1] - ConstVector(right + j + 2, rest).dot(known)) / right[j + 1];
    v[j] = (v[j] - ConstVector(left + j + 2, rest).dot(known) - left[j + 1] * v[j + 1]) / left[j];
  }
}

void solve(Size size, const double* factor, double* v) {
  if (size <= largest_unblocked) return solve_small(size, factor, v);
  const ConstMatrix lower(factor, size, size);
  MutableVector vector(v, size);
  lower.triangularView<Eigen::Lower>().solveInPlace(vector);
  lower.transpose().triangularView<Eigen::Upper>().solveInPlace(vector);
}

}  // namespace

const Kernels BMOLL_KERNELS{multiply, multiply_transposed, multiply_symmetric,
                            add_gram, factorize,           solve};

}  // namespace bmoll::dense
