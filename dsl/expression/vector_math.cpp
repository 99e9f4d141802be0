#include "dsl/expression/vector_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/support/vectorized.hpp"

#if defined(__x86_64__) && defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35)
#include <immintrin.h>

// The vector functions may be four units in the last place off, which is enough to make 1 - cos(x)
// negative. These hold a value v at x to the function's range and to its tangent at 0 or 1, where
// models rely on a sign. A NaN stays a NaN.
namespace bmoll::dsl::vector_math::bounded {
namespace {

double within(double v, double limit) { return std::min(std::max(v, -limit), limit); }

double exp(double x, double v) { return std::max(x <= 0 ? std::min(v, 1.0) : v, 1 + x); }
double log(double x, double v) { return std::min(v, x - 1); }
double log1p(double x, double v) { return std::min(v, x); }
double sin(double x, double v) { return within(v, std::min(1.0, std::abs(x))); }
double cos(double /*x*/, double v) { return within(v, 1); }
double sinh(double x, double v) { return x < 0 ? std::min(v, x) : std::max(v, x); }
double cosh(double /*x*/, double v) { return std::max(v, 1.0); }
double tanh(double x, double v) { return within(v, std::min(1.0, std::abs(x))); }

}  // namespace
}  // namespace bmoll::dsl::vector_math::bounded

// glibc's libmvec, under the names that the x86-64 vector ABI gives its functions. Each wrapper
// returns how many numbers it has dealt with.
#define BMOLL_LIBMVEC(name, width, type, isa, letter, prefix)                          \
  extern "C" __attribute__((target(isa))) type _ZGV##letter##N##width##v_##name(type); \
  __attribute__((target(isa))) static Count name##width(Count count, const double* in, \
                                                        double* out) {                 \
    Count k = 0;                                                                       \
    for (; k + (width) <= count; k += (width)) {                                       \
      std::array<double, width> x{}, v{};                                              \
      const type lanes = prefix##_loadu_pd(in + k);                                    \
      prefix##_storeu_pd(x.data(), lanes);                                             \
      prefix##_storeu_pd(v.data(), _ZGV##letter##N##width##v_##name(lanes));           \
      for (Count j = 0; j < (width); ++j) out[k + j] = bounded::name(x[j], v[j]);      \
    }                                                                                  \
    return k;                                                                          \
  }
#define BMOLL_WIDE(name)                                                    \
  BMOLL_LIBMVEC(name, 4, __m256d, "avx2", d, _mm256)                        \
  BMOLL_LIBMVEC(name, 8, __m512d, "avx512f", e, _mm512)                     \
  static Count wide_##name(Count count, const double* in, double* out) {    \
    if (count < 8) return 0;                                                \
    if (__builtin_cpu_supports("avx512dq")) return name##8(count, in, out); \
    return __builtin_cpu_supports("avx2") ? name##4(count, in, out) : 0;    \
  }
#else
#define BMOLL_WIDE(name) \
  static Count wide_##name(Count, const double*, double*) { return 0; }
#endif

#define BMOLL_ELEMENTARY(name)                                                             \
  BMOLL_WIDE(name)                                                                         \
  void name(Count count, const double* in, double* out) {                                  \
    for (Count k = wide_##name(count, in, out); k < count; ++k) out[k] = std::name(in[k]); \
  }

namespace bmoll::dsl::vector_math {

BMOLL_ELEMENTARY(exp)
BMOLL_ELEMENTARY(log)
BMOLL_ELEMENTARY(log1p)
BMOLL_ELEMENTARY(sin)
BMOLL_ELEMENTARY(cos)
BMOLL_ELEMENTARY(sinh)
BMOLL_ELEMENTARY(cosh)
BMOLL_ELEMENTARY(tanh)

BMOLL_VECTORIZED void negate(Count count, const double* in, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = -in[k];
}

void square(Count count, const double* in, double* out) { multiply(count, in, in, out); }

BMOLL_VECTORIZED void reciprocal(Count count, const double* in, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = 1 / in[k];
}

BMOLL_VECTORIZED void sqrt(Count count, const double* in, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = std::sqrt(in[k]);
}

BMOLL_VECTORIZED void add(Count count, const double* a, const double* b, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = a[k] + b[k];
}

BMOLL_VECTORIZED void subtract(Count count, const double* a, const double* b, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = a[k] - b[k];
}

BMOLL_VECTORIZED void multiply(Count count, const double* a, const double* b, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = a[k] * b[k];
}

BMOLL_VECTORIZED void divide(Count count, const double* a, const double* b, double* out) {
  for (Count k = 0; k < count; ++k) out[k] = a[k] / b[k];
}

}  // namespace bmoll::dsl::vector_math
