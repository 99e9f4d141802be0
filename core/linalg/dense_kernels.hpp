#pragma once

#include <cstddef>

namespace bmoll::dense {

/// One build of dense_kernels.cpp. Matrices are column-major and packed.
struct Kernels {
  using Size = std::ptrdiff_t;
  void (*multiply)(Size rows, Size columns, const double* a, const double* v, double* product);
  void (*multiply_transposed)(Size rows, Size columns, const double* a, const double* v,
                              double* product);
  void (*multiply_symmetric)(Size size, const double* a, const double* v, double* product);
  void (*add_gram)(Size rows, Size columns, const double* a, const double* scales, double* sum);
  bool (*factorize)(Size size, double* a);
  void (*solve)(Size size, const double* factor, double* v);
};

extern const Kernels baseline_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

}  // namespace bmoll::dense
