#pragma once

#include <cstddef>

/// Functions of many numbers at once, within a few ulp. `out` may be one of the inputs.
namespace bmoll::dsl::vector_math {

using Count = std::ptrdiff_t;

void negate(Count count, const double* in, double* out);
void square(Count count, const double* in, double* out);
void reciprocal(Count count, const double* in, double* out);
void sqrt(Count count, const double* in, double* out);
void exp(Count count, const double* in, double* out);
void log(Count count, const double* in, double* out);
void log1p(Count count, const double* in, double* out);
void sin(Count count, const double* in, double* out);
void cos(Count count, const double* in, double* out);
void sinh(Count count, const double* in, double* out);
void cosh(Count count, const double* in, double* out);
void tanh(Count count, const double* in, double* out);

void add(Count count, const double* a, const double* b, double* out);
void subtract(Count count, const double* a, const double* b, double* out);
void multiply(Count count, const double* a, const double* b, double* out);
void divide(Count count, const double* a, const double* b, double* out);

}  // namespace bmoll::dsl::vector_math
