/* uneven.yaml by callbacks: a plugin under BMOLL_PLUGIN, and a program otherwise. */
#include <bmoll.h>
#include <math.h>
#include <stdio.h>

static const double slopes[2][3][2] = {{{1, 2}, {0, 1}, {-1, 0.5}}, {{0, 1}, {2, -1}, {1, 1}}};
static const double offsets[2][3] = {{0, 0, 0}, {1, 0, -1}};
static const double target[3] = {1, 2, 0};

static double gap(int objective, int i, const double* x, const double* y) {
  const double* row = slopes[objective][i];
  return y[i] - row[0] * x[0] - row[1] * x[1] - offsets[objective][i];
}

static int32_t upper(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     double* out, void* user) {
  out[0] = (x[0] * x[0] + x[1] * x[1]) / 2;
  for (int i = 0; i < m; ++i) out[0] += pow(y[i] - target[i], 2) / 2;
  return BMOLL_OK;
}

static int32_t lower(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     double* out, void* user) {
  for (int j = 0; j < 2; ++j) {
    out[j] = (pow(gap(j, 0, x, y), 2) + pow(gap(j, 1, x, y), 2) + pow(gap(j, 2, x, y), 2)) / 2;
  }
  return BMOLL_OK;
}

static int32_t mixed(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     const double* weights, const double* multipliers, double* out, void* user) {
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < m; ++j) {
      out[i + n * j] = -weights[0] * slopes[0][j][i] - weights[1] * slopes[1][j][i];
    }
  }
  return BMOLL_OK;
}

static int32_t define(bmoll_problem* problem) {
  bmoll_add_variables(problem, BMOLL_UPPER, "x", 2, -1, 1, 0);
  bmoll_add_objective(problem, BMOLL_UPPER, NULL, BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_UPPER, upper);
  bmoll_add_variables(problem, BMOLL_LOWER, "y", 3, -INFINITY, INFINITY, 0);
  for (int j = 0; j < 2; ++j) bmoll_add_objective(problem, BMOLL_LOWER, NULL, BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_LOWER, lower);
  return bmoll_set_mixed_hessian(problem, BMOLL_DENSE, NULL, NULL, mixed);
}

#ifdef BMOLL_PLUGIN
BMOLL_DEFINE_PLUGIN(problem) { return define(problem); }
#else
static void print(bmoll_result* result, const char* field) {
  for (int k = 0; k < bmoll_result_count(result); ++k) {
    double pair[2] = {NAN, NAN};
    bmoll_result_array(result, k, field, 2, pair);
    printf("%d %.17g %.17g %.17g\n", bmoll_result_status(result, k),
           bmoll_result_number(result, k, "value"), pair[0], pair[1]);
  }
}

int main(void) {
  const double point[2] = {0.5, -0.25};
  bmoll_problem* problem = bmoll_problem_new();
  bmoll_result* result = bmoll_result_new();
  if (define(problem) == BMOLL_OK && bmoll_solve(problem, result) == BMOLL_OK) print(result, "x");
  bmoll_set_option(problem, "formulation", "rn");
  if (bmoll_evaluate(problem, 2, point, result) == BMOLL_OK) print(result, "gradients");
  fputs(bmoll_problem_error(problem), stderr);
  bmoll_problem_free(problem);
  bmoll_result_free(result);
  return 0;
}
#endif
