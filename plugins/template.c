/* A plugin to copy and edit.
 *
 *   cc -shared -fPIC -O2 $(pkg-config --cflags bmoll) template.c -o mine.so
 *   bmoll check ./mine.so
 *   bmoll solve ./mine.so --set target=2
 *
 * Values are enough. Derivatives make it faster and more accurate: sp1.c shows how to add them.
 */
#define BMOLL_PLUGIN
#include <bmoll.h>
#include <math.h>
#include <stdlib.h>

static double square(double v) { return v * v; }

static int32_t leader(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                      double* out, void* user) {
  const double* target = user;
  out[0] = square(y[0] - *target) + square(x[0]);
  return BMOLL_OK; /* Or BMOLL_UNDEFINED, and the solver backs away from this point. */
}

static int32_t follower(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                        double* out, void* user) {
  out[0] = square(y[0] - x[0]);
  out[1] = square(y[0] - x[0] - 1);
  return BMOLL_OK;
}

BMOLL_DEFINE_PLUGIN(problem) {
  double* target = malloc(sizeof *target);
  if (!target) return bmoll_fail(problem, "out of memory");
  bmoll_set_user_data(problem, target, free);
  bmoll_parameter(problem, "target", 3, target);

  /* Name, size, min, max, start. */
  bmoll_add_variables(problem, BMOLL_UPPER, "x", 1, -5, 5, 0);
  bmoll_add_variables(problem, BMOLL_LOWER, "y", 1, -INFINITY, INFINITY, 0);
  bmoll_add_objective(problem, BMOLL_UPPER, "cost", BMOLL_MINIMIZE);
  bmoll_add_objective(problem, BMOLL_LOWER, "first", BMOLL_MINIMIZE);
  bmoll_add_objective(problem, BMOLL_LOWER, "second", BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_UPPER, leader);
  bmoll_set_objective_values(problem, BMOLL_LOWER, follower);
  return BMOLL_OK;
}
