#pragma once

#include <cstddef>

namespace bmoll::dense {

/// One build of dense_kernels.cpp. Matrices are column-major, and packed unless they are Blocks.
struct Kernels {
  using Size = std::ptrdiff_t;
  struct Block {
    const double* data;
    Size rows, columns, stride;
  };
  void (*multiply)(const Block& a, const double* v, double* product);
  void (*multiply_transposed)(const Block& a, const double* v, double* product);
  void (*multiply_symmetric)(Size size, const double* a, const double* v, double* product);
  void (*add_gram)(const Block& a, const double* scales, double* sum);
  bool (*factorize)(Size size, double* a);
  void (*solve)(Size size, const double* factor, double* v);
  void (*eliminate)(Size size, Size pivots, double* panel, double* diagonal, double* update);
  void (*substitute_forward)(Size size, Size pivots, const double* panel, double* v,
                             double* product);
  void (*substitute_backward)(Size size, Size pivots, const double* panel, double* v,
                              const double* known);
};

extern const Kernels baseline_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

}  // namespace bmoll::dense
