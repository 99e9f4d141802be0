/* A sound plugin, and with each macro one that has a fault. Its optimum is at x = target. */
#ifndef UNMAPPED
#define BMOLL_PLUGIN
#endif
#include <bmoll.h>
#include <math.h>
#include <stdlib.h>

#ifndef NO_ABI
int32_t bmoll_plugin_abi(void) {
#ifdef NEWER
  return BMOLL_ABI_VERSION + 1;
#else
  return BMOLL_ABI_VERSION;
#endif
}
#endif

#ifndef NO_DEFINE
static int32_t upper(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     double* f, void* user) {
  (void)n, (void)x, (void)m, (void)sample;
  f[0] = 1 + pow(y[0] - *(double*)user, 2);
  return BMOLL_OK;
}

static int32_t lower(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                     double* f, void* user) {
  (void)n, (void)sample, (void)user;
  f[0] = 0;
  for (int64_t i = 0; i < m; ++i) f[0] += pow(y[i] - x[0], 2);
  return BMOLL_OK;
}

static void release(void* user) { free(user); }

int32_t bmoll_plugin_define(bmoll_problem* p) {
  double* target = malloc(sizeof *target);
  int64_t m;
  bmoll_set_user_data(p, target, release);
  bmoll_parameter(p, "target", 2, target);
  bmoll_integer_parameter(p, "m", 1, 0, 10, &m);
  if (*target == -1) return bmoll_fail(p, "the target cannot be -1");
  if (*target == -2) return 5;
  bmoll_set_flags(p, BMOLL_THREAD_SAFE);
  bmoll_set_option(p, "seed", "42");
  bmoll_add_variables(p, BMOLL_UPPER, "x", BMOLL_SCALAR, -10, 10, 0);
  bmoll_add_variables(p, BMOLL_LOWER, "y", m, -INFINITY, INFINITY, 0);
  bmoll_add_objective(p, BMOLL_UPPER, NULL, BMOLL_MINIMIZE);
  bmoll_add_objective(p, BMOLL_LOWER, NULL, BMOLL_MINIMIZE);
  bmoll_set_objective_values(p, BMOLL_UPPER, upper);
  bmoll_set_objective_values(p, BMOLL_LOWER, lower);
  return BMOLL_OK;
}
#endif

#ifdef UNRESOLVED
void defined_nowhere(void);
void never_called(void) { defined_nowhere(); }
#endif
