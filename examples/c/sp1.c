/* SP1 by callbacks, from values alone:  cc sp1.c $(pkg-config --cflags --libs bmoll) -lm */
#include <bmoll.h>
#include <math.h>
#include <stdio.h>

static int32_t upper(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     double* f, void* user) {
  f[0] = x[0] + y[0] + 0.5 * x[0] * y[0] + 0.5 * x[0] * x[0];
  return BMOLL_OK;
}

static int32_t lower(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     double* f, void* user) {
  f[0] = pow(x[0] - 1, 2) + pow(x[0] - y[0], 2);
  f[1] = pow(y[0] - 3, 2) + pow(x[0] - y[0], 2);
  return BMOLL_OK;
}

int main(void) {
  bmoll_problem* p = bmoll_problem_new();
  bmoll_result* r = bmoll_result_new();
  int failed = bmoll_add_variables(p, BMOLL_UPPER, "x", BMOLL_SCALAR, -2, 3, 1) ||
               bmoll_add_variables(p, BMOLL_LOWER, "y", BMOLL_SCALAR, -INFINITY, INFINITY, 0) ||
               bmoll_add_objective(p, BMOLL_UPPER, "F", BMOLL_MINIMIZE) ||
               bmoll_add_objective(p, BMOLL_LOWER, "f1", BMOLL_MINIMIZE) ||
               bmoll_add_objective(p, BMOLL_LOWER, "f2", BMOLL_MINIMIZE) ||
               bmoll_set_objective_values(p, BMOLL_UPPER, upper) ||
               bmoll_set_objective_values(p, BMOLL_LOWER, lower) || bmoll_solve(p, r);
  if (failed) fprintf(stderr, "%s\n", bmoll_problem_error(p));
  for (int64_t i = 0; i < bmoll_result_count(r); ++i)
    printf("%-3s %s: value %.6f at x = %.4f\n", bmoll_result_text(r, i, "formulation", 0),
           bmoll_result_text(r, i, "status", 0), bmoll_result_number(r, i, "value"),
           bmoll_result_number(r, i, "x"));
  bmoll_result_free(r);
  bmoll_problem_free(p);
  return failed;
}
