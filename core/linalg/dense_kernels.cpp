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
  // Eigen's blocking only pays once the matrix outgrows the first cache.
  if (size <= 100) {
    return Eigen::internal::llt_inplace<double, Eigen::Lower>::unblocked(matrix) == -1 &&
           matrix.diagonal().allFinite();
  }
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(matrix);
  // info() alone reports success on NaN.
  return cholesky.info() == Eigen::Success && matrix.diagonal().allFinite();
}

void solve(Size size, const double* factor, double* v) {
  const ConstMatrix lower(factor, size, size);
  MutableVector vector(v, size);
  lower.triangularView<Eigen::Lower>().solveInPlace(vector);
  lower.transpose().triangularView<Eigen::Upper>().solveInPlace(vector);
}

}  // namespace

const Kernels BMOLL_KERNELS{multiply, multiply_transposed, multiply_symmetric,
                            add_gram, factorize,           solve};

}  // namespace bmoll::dense
