#include "core/linalg/dense.hpp"

#include "core/linalg/dense_kernels.hpp"

namespace bmoll::dense {
namespace {

const Kernels& kernels() {
#ifdef BMOLL_WIDE_KERNELS
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    return avx512_kernels;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return avx2_kernels;
#endif
  return baseline_kernels;
}

Kernels::Block block_of(const MatrixIn& a) {
  return {a.data(), a.rows(), a.cols(), a.outerStride()};
}

}  // namespace

void multiply(const MatrixIn& a, VectorIn v, VectorOut product) {
  kernels().multiply(block_of(a), v.data(), product.data());
}

void multiply_transposed(const MatrixIn& a, VectorIn v, VectorOut product) {
  kernels().multiply_transposed(block_of(a), v.data(), product.data());
}

void multiply_symmetric(const Matrix& a, VectorIn v, VectorOut product) {
  kernels().multiply_symmetric(a.rows(), a.data(), v.data(), product.data());
}

void add_gram(const MatrixIn& a, VectorIn scales, Matrix& sum) {
  kernels().add_gram(block_of(a), scales.data(), sum.data());
}

bool factorize(Matrix& a) { return kernels().factorize(a.rows(), a.data()); }

void solve(const Matrix& factor, VectorOut v) {
  kernels().solve(factor.rows(), factor.data(), v.data());
}

void eliminate(Index size, Index pivots, double* panel, double* diagonal, double* update) {
  kernels().eliminate(size, pivots, panel, diagonal, update);
}

void substitute_forward(Index size, Index pivots, const double* panel, double* v, double* product) {
  kernels().substitute_forward(size, pivots, panel, v, product);
}

void substitute_backward(Index size, Index pivots, const double* panel, double* v,
                         const double* known) {
  kernels().substitute_backward(size, pivots, panel, v, known);
}

}  // namespace bmoll::dense
