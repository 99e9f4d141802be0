/* examples/sp1.yaml in C, with every derivative: problem 2 of Giovannelli, Kent and Vicente
 * (arXiv 2302.05540), Table 1. */
#define BMOLL_PLUGIN
#include <bmoll.h>
#include <math.h>
#include <stdlib.h>

static double square(double v) { return v * v; }

static int32_t upper_value(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                           double* out, void* user) {
  double sum = 0;
  for (int64_t i = 0; i < n; ++i) sum += x[i] + y[i] + 0.5 * x[i] * (y[i] + x[i]);
  out[0] = sum;
  return BMOLL_OK;
}

static int32_t upper_gradient(int64_t n, const double* x, int64_t m, const double* y,
                              uint64_t sample, double* by_x, double* by_y, void* user) {
  for (int64_t i = 0; i < n; ++i) {
    by_x[i] = 1 + 0.5 * y[i] + x[i];
    by_y[i] = 1 + 0.5 * x[i];
  }
  return BMOLL_OK;
}

static int32_t lower_values(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                            double* out, void* user) {
  double first = 0, second = 0;
  for (int64_t i = 0; i < n; ++i) {
    first += square(x[i] - 1) + square(x[i] - y[i]);
    second += square(y[i] - 3) + square(x[i] - y[i]);
  }
  out[0] = first;
  out[1] = second;
  return BMOLL_OK;
}

/* A column per objective. */
static int32_t lower_gradients(int64_t n, const double* x, int64_t m, const double* y,
                               uint64_t sample, double* out, void* user) {
  for (int64_t i = 0; i < m; ++i) {
    out[i] = 2 * (y[i] - x[i]);
    out[m + i] = 2 * (y[i] - 3) + out[i];
  }
  return BMOLL_OK;
}

static int32_t hessian_diagonal(int64_t n, const double* x, int64_t m, const double* y,
                                uint64_t sample, const double* weights, const double* multipliers,
                                double* out, void* user) {
  for (int64_t i = 0; i < m; ++i) out[i] = 2 * weights[0] + 4 * weights[1];
  return BMOLL_OK;
}

static int32_t mixed_product(int64_t n, const double* x, int64_t m, const double* y,
                             uint64_t sample, const double* weights, const double* multipliers,
                             const double* v, double* out, void* user) {
  for (int64_t i = 0; i < n; ++i) out[i] = -2 * (weights[0] + weights[1]) * v[i];
  return BMOLL_OK;
}

BMOLL_DEFINE_PLUGIN(problem) {
  int64_t n = 0;
  if (bmoll_integer_parameter(problem, "n", 1, 1, 10000000, &n)) return BMOLL_ERROR_INPUT;

  bmoll_set_name(problem, "sp1");
  bmoll_set_flags(problem, BMOLL_THREAD_SAFE | BMOLL_CONSTANT_HESSIANS);
  bmoll_add_variables(problem, BMOLL_UPPER, "x", n, -2, 3, 1);
  bmoll_add_variables(problem, BMOLL_LOWER, "y", n, -INFINITY, INFINITY, 0);
  bmoll_add_objective(problem, BMOLL_UPPER, NULL, BMOLL_MINIMIZE);
  for (int j = 0; j < 2; ++j) bmoll_add_objective(problem, BMOLL_LOWER, NULL, BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_UPPER, upper_value);
  bmoll_set_objective_values(problem, BMOLL_LOWER, lower_values);
  bmoll_set_upper_gradients(problem, upper_gradient);
  bmoll_set_lower_gradients(problem, lower_gradients);
  bmoll_set_mixed_product(problem, mixed_product);

  int64_t* diagonal = malloc(n * sizeof *diagonal);
  if (!diagonal) return bmoll_fail(problem, "out of memory");
  for (int64_t i = 0; i < n; ++i) diagonal[i] = i;
  bmoll_set_hessian(problem, n, diagonal, diagonal, hessian_diagonal);
  free(diagonal);
  return BMOLL_OK;
}
