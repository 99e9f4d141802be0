/* examples/chain.yaml in C, written for speed: a tridiagonal Hessian, a workspace per thread that
 * keeps sinh and cosh between callbacks, and loops that vectorize under -O3 -fopenmp-simd. */
#define BMOLL_PLUGIN
#include <bmoll.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One copy of a function per instruction set, picked at load time. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define WIDE __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4")))
#else
#define WIDE
#endif

typedef struct {
  int64_t n;
  double target[];
} Chain;

typedef struct {
  const double* target;
  enum { STALE, READY, OVERFLOWED } state;
  double *sinh, *cosh; /* Of y - x. */
  double storage[];
} Workspace;

static void* create_workspace(void* user) {
  const Chain* chain = user;
  Workspace* work = malloc(sizeof *work + 2 * chain->n * sizeof(double));
  if (!work) return NULL;
  work->target = chain->target;
  work->state = STALE;
  work->sinh = work->storage;
  work->cosh = work->storage + chain->n;
  return work;
}

static int32_t point_changed(int64_t n, const double* x, int64_t m, const double* y,
                             uint64_t sample, int32_t new_x, void* user) {
  ((Workspace*)user)->state = STALE;
  return BMOLL_OK;
}

static inline uint64_t bits_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static inline double power_of_two(uint64_t exponent) {
  const uint64_t bits = (exponent + 1023) << 52;
  double power;
  memcpy(&power, &bits, sizeof power);
  return power;
}

/* A call to exp would keep the loop scalar. With y - x = k ln 2 + r and |r| < 0.35, short Taylor
 * series give cosh r and sinh r to rounding, and exp(+-(y - x)) = 2^(+-k) (cosh r +- sinh r).
 * Returns whether every entry was in range. */
WIDE static int hyperbolic(int64_t n, const double* x, const double* y, double* restrict sinhs,
                           double* restrict coshs) {
  const double rounder = 0x1.8p52; /* Adding it leaves the nearest integer in the low bits. */
  const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
  uint64_t margins = 0; /* For their sign bits, since SSE2 cannot count comparisons. */
  for (int64_t i = 0; i < n; ++i) {
    const double gap = y[i] - x[i];
    margins |= bits_of(707 - fabs(gap));
    const double rounded = gap * (1 / (ln2_high + ln2_low)) + rounder;
    const uint64_t k = bits_of(rounded);
    const double r = gap - (rounded - rounder) * ln2_high - (rounded - rounder) * ln2_low;
    const double s = r * r;
    const double even_tail = 1 / 40320. + s * (1 / 3628800. + s * (1 / 479001600.));
    const double odd_tail = 1 / 362880. + s * (1 / 39916800. + s * (1 / 6227020800.));
    const double even = 1 + s * (1 / 2. + s * (1 / 24. + s * (1 / 720. + s * even_tail)));
    const double odd = r + r * s * (1 / 6. + s * (1 / 120. + s * (1 / 5040. + s * odd_tail)));
    const double up = power_of_two(k - 1), down = power_of_two(-k - 1);
    sinhs[i] = (up - down) * even + (up + down) * odd;
    coshs[i] = (up + down) * even + (up - down) * odd;
  }
  return margins >> 63 == 0;
}

/* The workspace, brought up to this point; NULL where cosh overflows. */
static const Workspace* updated(void* user, int64_t n, const double* x, const double* y) {
  Workspace* work = user;
  if (work->state == STALE) {
    work->state = hyperbolic(n, x, y, work->sinh, work->cosh) ? READY : OVERFLOWED;
  }
  return work->state == READY ? work : NULL;
}

WIDE static int32_t upper_value(int64_t n, const double* x, int64_t m, const double* y,
                                uint64_t sample, double* out, void* user) {
  const double* target = ((const Workspace*)user)->target;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int64_t i = 0; i < n; ++i) {
    sum += (y[i] - target[i]) * (y[i] - target[i]) + 0.1 * x[i] * x[i];
  }
  out[0] = sum;
  return BMOLL_OK;
}

WIDE static int32_t upper_gradient(int64_t n, const double* x, int64_t m, const double* y,
                                   uint64_t sample, double* restrict by_x, double* restrict by_y,
                                   void* user) {
  const double* target = ((const Workspace*)user)->target;
  for (int64_t i = 0; i < n; ++i) {
    by_x[i] = 0.2 * x[i];
    by_y[i] = 2 * (y[i] - target[i]);
  }
  return BMOLL_OK;
}

WIDE static int32_t lower_values(int64_t n, const double* x, int64_t m, const double* y,
                                 uint64_t sample, double* out, void* user) {
  const Workspace* work = updated(user, n, x, y);
  if (!work) return BMOLL_UNDEFINED;
  const double* coshs = work->cosh;
  double first = 0, second = 0;
#pragma omp simd reduction(+ : first, second)
  for (int64_t i = 0; i < n; ++i) {
    const double gap = y[i] - 2 * x[i], square = y[i] * y[i];
    first += coshs[i];
    second += 0.5 * gap * gap + 0.25 * square * square;
  }
#pragma omp simd reduction(+ : first)
  for (int64_t i = 1; i < n; ++i) first += 0.5 * (y[i] - y[i - 1]) * (y[i] - y[i - 1]);
  out[0] = first;
  out[1] = second;
  return BMOLL_OK;
}

WIDE static int32_t lower_gradients(int64_t n, const double* x, int64_t m, const double* y,
                                    uint64_t sample, double* restrict out, void* user) {
  const Workspace* work = updated(user, n, x, y);
  if (!work) return BMOLL_UNDEFINED;
  const double* sinhs = work->sinh;
  const int64_t last = n - 1;
  for (int64_t i = 1; i < last; ++i) out[i] = sinhs[i] + (y[i] - y[i - 1]) + (y[i] - y[i + 1]);
  out[0] = sinhs[0];
  if (last > 0) {
    out[0] += y[0] - y[1];
    out[last] = sinhs[last] + (y[last] - y[last - 1]);
  }
  for (int64_t i = 0; i < n; ++i) out[n + i] = y[i] - 2 * x[i] + y[i] * y[i] * y[i];
  return BMOLL_OK;
}

/* Column by column: the diagonal entry, then the one below it. */
WIDE static int32_t hessian(int64_t n, const double* x, int64_t m, const double* y, uint64_t sample,
                            const double* weights, const double* multipliers, double* restrict out,
                            void* user) {
  const Workspace* work = updated(user, n, x, y);
  if (!work) return BMOLL_UNDEFINED;
  const double* coshs = work->cosh;
  const double first = weights[0], second = weights[1];
  const int64_t last = n - 1;
  for (int64_t i = 0; i < last; ++i) {
    out[2 * i] = first * (coshs[i] + 2) + second * (1 + 3 * y[i] * y[i]);
    out[2 * i + 1] = -first;
  }
  out[2 * last] = first * (coshs[last] + 1) + second * (1 + 3 * y[last] * y[last]);
  out[0] -= first; /* Like the last entry, the first has one neighbour fewer. */
  return BMOLL_OK;
}

WIDE static int32_t mixed_product(int64_t n, const double* x, int64_t m, const double* y,
                                  uint64_t sample, const double* weights, const double* multipliers,
                                  const double* v, double* restrict out, void* user) {
  const Workspace* work = updated(user, n, x, y);
  if (!work) return BMOLL_UNDEFINED;
  const double* coshs = work->cosh;
  for (int64_t i = 0; i < n; ++i) out[i] = -(weights[0] * coshs[i] + 2 * weights[1]) * v[i];
  return BMOLL_OK;
}

static int32_t set_tridiagonal_hessian(bmoll_problem* problem, int64_t n) {
  /* Entry k is in column k / 2 and row (k + 1) / 2, so one list serves as both. */
  int64_t* halves = malloc(2 * n * sizeof *halves);
  if (!halves) return bmoll_fail(problem, "out of memory");
  for (int64_t k = 0; k < 2 * n; ++k) halves[k] = k / 2;
  const int32_t code = bmoll_set_hessian(problem, 2 * n - 1, halves + 1, halves, hessian);
  free(halves);
  return code;
}

BMOLL_DEFINE_PLUGIN(problem) {
  int64_t n = 0;
  if (bmoll_integer_parameter(problem, "n", 12, 1, 10000000, &n)) return BMOLL_ERROR_INPUT;
  Chain* chain = malloc(sizeof *chain + n * sizeof(double));
  if (!chain) return bmoll_fail(problem, "out of memory");
  chain->n = n;
  for (int64_t i = 0; i < n; ++i) chain->target[i] = sin((double)(i + 1));

  bmoll_set_user_data(problem, chain, free);
  bmoll_set_workspace(problem, create_workspace, free);
  bmoll_set_prepare(problem, point_changed);
  bmoll_set_name(problem, "chain");
  bmoll_set_flags(problem, BMOLL_THREAD_SAFE);

  bmoll_add_variables(problem, BMOLL_UPPER, "x", n, -1, 1, 0);
  bmoll_add_objective(problem, BMOLL_UPPER, NULL, BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_UPPER, upper_value);
  bmoll_set_upper_gradients(problem, upper_gradient);

  bmoll_add_variables(problem, BMOLL_LOWER, "y", n, -INFINITY, INFINITY, 0);
  for (int j = 0; j < 2; ++j) bmoll_add_objective(problem, BMOLL_LOWER, NULL, BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_LOWER, lower_values);
  bmoll_set_lower_gradients(problem, lower_gradients);
  bmoll_set_mixed_product(problem, mixed_product);
  return set_tridiagonal_hessian(problem, n);
}
