/* examples/fair_ridge.yaml as a stochastic problem: each sample key stands for a mini-batch of
 * `rows` training rows and as many validation rows, and key 0 for all of them.
 *
 * Data: the diabetes table of Efron, Hastie, Johnstone and Tibshirani (2004), standardized. The
 * build turns examples/data/diabetes.csv into diabetes.inc. */
#define BMOLL_PLUGIN
#include <bmoll.h>
#include <math.h>
#include <stdlib.h>

enum { FEATURES = 9, COLUMNS = FEATURES + 2, TRAINING_ROWS = 60, VALIDATION_ROWS = 382 };

static const double table[COLUMNS * (TRAINING_ROWS + VALIDATION_ROWS)] = {
#include "diabetes.inc"
};

typedef struct {
  int group;
  const double* features;
  double outcome;
} Patient;

typedef struct {
  uint64_t key;
  int64_t first, population, size;
  double scale; /* Makes the batch's sum an unbiased estimate of the full sum over `divisor`. */
} Batch;

static Batch batch_of(uint64_t key, const int64_t* rows, int64_t first, int64_t population,
                      double divisor) {
  const int64_t size = key == 0 ? population : *rows;
  return (Batch){key, first, population, size, (double)population / (double)size / divisor};
}

static Batch training(uint64_t key, void* user) {
  return batch_of(key, user, 0, TRAINING_ROWS, TRAINING_ROWS / 2.0);
}

static Batch validation(uint64_t key, void* user) {
  return batch_of(key, user, TRAINING_ROWS, VALIDATION_ROWS, VALIDATION_ROWS);
}

static uint64_t scramble(uint64_t z) { /* The output function of SplitMix64. */
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* Draws with replacement, from the key alone: every callback and thread sees the same batch. */
static Patient draw(const Batch* batch, int64_t k) {
  if (batch->key != 0) {
    k = (int64_t)(scramble(scramble(batch->key + batch->first) + k) % batch->population);
  }
  const double* row = table + COLUMNS * (batch->first + k);
  return (Patient){(int)row[0], row + 1, row[COLUMNS - 1]};
}

static double residual(Patient patient, const double* w) {
  double sum = -patient.outcome;
  for (int i = 0; i < FEATURES; ++i) sum += patient.features[i] * w[i];
  return sum;
}

static void add_error_gradient(Patient patient, const double* w, double scale, double* out) {
  const double slope = 2 * scale * residual(patient, w);
  for (int i = 0; i < FEATURES; ++i) out[i] += slope * patient.features[i];
}

static int32_t upper_value(int64_t n, const double* x, int64_t m, const double* w, uint64_t sample,
                           double* out, void* user) {
  const Batch batch = validation(sample, user);
  out[0] = 0;
  for (int64_t k = 0; k < batch.size; ++k) {
    out[0] += batch.scale * pow(residual(draw(&batch, k), w), 2);
  }
  for (int i = 0; i < FEATURES; ++i) out[0] += 0.001 * pow(x[i] + 1, 2);
  return BMOLL_OK;
}

static int32_t upper_gradient(int64_t n, const double* x, int64_t m, const double* w,
                              uint64_t sample, double* by_x, double* by_w, void* user) {
  const Batch batch = validation(sample, user);
  for (int64_t k = 0; k < batch.size; ++k)
    add_error_gradient(draw(&batch, k), w, batch.scale, by_w);
  for (int i = 0; i < FEATURES; ++i) by_x[i] = 0.002 * (x[i] + 1);
  return BMOLL_OK;
}

static int32_t lower_values(int64_t n, const double* x, int64_t m, const double* w, uint64_t sample,
                            double* out, void* user) {
  double penalty = 0;
  for (int i = 0; i < FEATURES; ++i) penalty += exp(x[i]) * w[i] * w[i];
  out[0] = out[1] = penalty;
  const Batch batch = training(sample, user);
  for (int64_t k = 0; k < batch.size; ++k) {
    const Patient patient = draw(&batch, k);
    out[patient.group] += batch.scale * pow(residual(patient, w), 2);
  }
  return BMOLL_OK;
}

static int32_t lower_gradients(int64_t n, const double* x, int64_t m, const double* w,
                               uint64_t sample, double* out, void* user) {
  for (int i = 0; i < FEATURES; ++i) out[i] = out[m + i] = 2 * exp(x[i]) * w[i];
  const Batch batch = training(sample, user);
  for (int64_t k = 0; k < batch.size; ++k) {
    const Patient patient = draw(&batch, k);
    add_error_gradient(patient, w, batch.scale, out + m * patient.group);
  }
  return BMOLL_OK;
}

static int32_t hessian(int64_t n, const double* x, int64_t m, const double* w, uint64_t sample,
                       const double* weights, const double* multipliers, double* out, void* user) {
  for (int i = 0; i < FEATURES; ++i) out[i + m * i] = 2 * (weights[0] + weights[1]) * exp(x[i]);
  const Batch batch = training(sample, user);
  for (int64_t k = 0; k < batch.size; ++k) {
    const Patient patient = draw(&batch, k);
    for (int j = 0; j < FEATURES; ++j) {
      const double factor = 2 * batch.scale * weights[patient.group] * patient.features[j];
      for (int i = j; i < FEATURES; ++i) out[i + m * j] += factor * patient.features[i];
    }
  }
  return BMOLL_OK;
}

static int32_t mixed_product(int64_t n, const double* x, int64_t m, const double* w,
                             uint64_t sample, const double* weights, const double* multipliers,
                             const double* v, double* out, void* user) {
  for (int i = 0; i < n; ++i) out[i] = 2 * (weights[0] + weights[1]) * exp(x[i]) * w[i] * v[i];
  return BMOLL_OK;
}

BMOLL_DEFINE_PLUGIN(problem) {
  int64_t* rows = malloc(sizeof *rows);
  if (!rows) return bmoll_fail(problem, "out of memory");
  bmoll_set_user_data(problem, rows, free);
  bmoll_integer_parameter(problem, "rows", 32, 1, 1000000, rows);
  bmoll_set_name(problem, "fair_ridge");
  bmoll_set_flags(problem, BMOLL_STOCHASTIC | BMOLL_THREAD_SAFE | BMOLL_QUADRATIC);

  bmoll_add_variables(problem, BMOLL_UPPER, "x", FEATURES, -6, 4, -1);
  bmoll_add_variables(problem, BMOLL_LOWER, "w", FEATURES, -INFINITY, INFINITY, 0);
  bmoll_add_objective(problem, BMOLL_UPPER, NULL, BMOLL_MINIMIZE);
  bmoll_add_objective(problem, BMOLL_LOWER, "first", BMOLL_MINIMIZE);
  bmoll_add_objective(problem, BMOLL_LOWER, "second", BMOLL_MINIMIZE);
  bmoll_set_objective_values(problem, BMOLL_UPPER, upper_value);
  bmoll_set_objective_values(problem, BMOLL_LOWER, lower_values);
  bmoll_set_lower_gradients(problem, lower_gradients);
  bmoll_set_upper_gradients(problem, upper_gradient);
  bmoll_set_hessian(problem, BMOLL_DENSE, NULL, NULL, hessian);
  bmoll_set_mixed_product(problem, mixed_product);
  return BMOLL_OK;
}
