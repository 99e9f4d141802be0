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

}  // namespace

void multiply(const Matrix& a, VectorIn v, VectorOut product) {
  kernels().multiply(a.rows(), a.cols(), a.data(), v.data(), product.data());
}

void multiply_transposed(const Matrix& a, VectorIn v, VectorOut product) {
  kernels().multiply_transposed(a.rows(), a.cols(), a.data(), v.data(), product.data());
}

void multiply_symmetric(const Matrix& a, VectorIn v, VectorOut product) {
  kernels().multiply_symmetric(a.rows(), a.data(), v.data(), product.data());
}

void add_gram(const Matrix& a, VectorIn scales, Matrix& sum) {
  kernels().add_gram(a.rows(), a.cols(), a.data(), scales.data(), sum.data());
}

bool factorize(Matrix& a) { return kernels().factorize(a.rows(), a.data()); }

void solve(const Matrix& factor, VectorOut v) {
  kernels().solve(factor.rows(), factor.data(), v.data());
}

}  // namespace bmoll::dense
