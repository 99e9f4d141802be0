// Problem 3 of Giovannelli, Kent and Vicente (arXiv 2302.05540) in C++:
//
//   upper  h1'x + h2'y + x'y/2 + x'x/2        lower  y'H3 y/2 - y'x/2  and  y'H5 y/2 + y'x/2
//
// By default it is examples/gkv1.yaml, or n independent copies; dense=1 gives gkv1_dense.yaml.
#define BMOLL_PLUGIN
#include <bmoll.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <new>
#include <numeric>
#include <vector>

namespace {

/// A symmetric matrix whose entries depend only on their distance from the diagonal.
class Toeplitz {
 public:
  Toeplitz(int64_t reach, double (*entry)(double distance)) : reach_(reach) {
    for (int64_t k = -reach; k <= reach; ++k) band_.push_back(entry(std::abs(double(k))));
  }

  double operator()(int64_t i, int64_t j) const { return band_[reach_ + j - i]; }

  double row_times(int64_t i, int64_t n, const double* v) const {
    const int64_t begin = std::max<int64_t>(0, i - reach_), end = std::min(n, i + reach_ + 1);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t j = begin; j < end; ++j) sum += (*this)(i, j) * v[j];
    return sum;
  }

 private:
  int64_t reach_;
  std::vector<double> band_;
};

struct Data {
  std::vector<double> h1, h2;
  Toeplitz H3, H5;
};

Data separable_data(int64_t n) {
  const Toeplitz identity(0, [](double) { return 1.0; });
  return {std::vector<double>(n, 3.0), std::vector<double>(n, 1.0), identity, identity};
}

Data dense_data(int64_t n) {
  Data data{{},
            {},
            Toeplitz(n - 1, [](double distance) { return 4 * std::exp(-distance / 2); }),
            Toeplitz(n - 1, [](double distance) { return 3 / (1 + 2 * distance * distance); })};
  for (int64_t i = 1; i <= n; ++i) {
    data.h1.push_back(-2.5 + 2.5 * std::sin(i));
    data.h2.push_back(-1.5 + 1.5 * std::cos(2 * i));
  }
  return data;
}

const Data& data_of(void* user) { return *static_cast<const Data*>(user); }

int32_t upper_value(int64_t n, const double* x, int64_t, const double* y, uint64_t, double* out,
                    void* user) {
  const Data& data = data_of(user);
  out[0] = 0;
  for (int64_t i = 0; i < n; ++i) {
    out[0] += data.h1[i] * x[i] + data.h2[i] * y[i] + 0.5 * x[i] * (y[i] + x[i]);
  }
  return BMOLL_OK;
}

int32_t upper_gradient(int64_t n, const double* x, int64_t, const double* y, uint64_t, double* by_x,
                       double* by_y, void* user) {
  const Data& data = data_of(user);
  for (int64_t i = 0; i < n; ++i) {
    by_x[i] = data.h1[i] + 0.5 * y[i] + x[i];
    by_y[i] = data.h2[i] + 0.5 * x[i];
  }
  return BMOLL_OK;
}

int32_t lower_values(int64_t, const double* x, int64_t m, const double* y, uint64_t, double* out,
                     void* user) {
  out[0] = out[1] = 0;
  for (int64_t i = 0; i < m; ++i) {
    out[0] += 0.5 * y[i] * (data_of(user).H3.row_times(i, m, y) - x[i]);
    out[1] += 0.5 * y[i] * (data_of(user).H5.row_times(i, m, y) + x[i]);
  }
  return BMOLL_OK;
}

int32_t lower_gradients(int64_t, const double* x, int64_t m, const double* y, uint64_t, double* out,
                        void* user) {
  for (int64_t i = 0; i < m; ++i) {
    out[i] = data_of(user).H3.row_times(i, m, y) - 0.5 * x[i];
    out[m + i] = data_of(user).H5.row_times(i, m, y) + 0.5 * x[i];
  }
  return BMOLL_OK;
}

int32_t dense_hessian(int64_t, const double*, int64_t m, const double*, uint64_t,
                      const double* weights, const double*, double* out, void* user) {
  const Data& data = data_of(user);
  for (int64_t j = 0; j < m; ++j) {
    for (int64_t i = j; i < m; ++i) {
      out[i + j * m] = weights[0] * data.H3(j, i) + weights[1] * data.H5(j, i);
    }
  }
  return BMOLL_OK;
}

int32_t diagonal_hessian(int64_t, const double*, int64_t m, const double*, uint64_t,
                         const double* weights, const double*, double* out, void*) {
  std::fill_n(out, m, weights[0] + weights[1]);
  return BMOLL_OK;
}

int32_t mixed_product(int64_t n, const double*, int64_t, const double*, uint64_t,
                      const double* weights, const double*, const double* v, double* out, void*) {
  for (int64_t i = 0; i < n; ++i) out[i] = 0.5 * (weights[1] - weights[0]) * v[i];
  return BMOLL_OK;
}

void define(bmoll_problem* problem, int64_t n, bool dense) {
  auto data = std::make_unique<Data>(dense ? dense_data(n) : separable_data(n));
  bmoll_set_user_data(problem, data.release(), [](void* user) { delete static_cast<Data*>(user); });
  bmoll_set_name(problem, dense ? "gkv1_dense" : "gkv1");
  bmoll_set_flags(problem, BMOLL_THREAD_SAFE | BMOLL_CONSTANT_HESSIANS);

  const int64_t size = n == 1 && !dense ? int64_t{BMOLL_SCALAR} : n;
  if (dense) {
    bmoll_add_variables(problem, BMOLL_UPPER, "x", size, 0, INFINITY, 1);
  } else {
    bmoll_add_variables(problem, BMOLL_UPPER, "x", size, -INFINITY, 0, -1);
  }
  bmoll_add_variables(problem, BMOLL_LOWER, "y", size, -INFINITY, INFINITY, 0);
  for (const int32_t level : {BMOLL_UPPER, BMOLL_LOWER, BMOLL_LOWER}) {
    bmoll_add_objective(problem, level, nullptr, BMOLL_MINIMIZE);
  }
  bmoll_set_objective_values(problem, BMOLL_UPPER, upper_value);
  bmoll_set_upper_gradients(problem, upper_gradient);
  bmoll_set_objective_values(problem, BMOLL_LOWER, lower_values);
  bmoll_set_lower_gradients(problem, lower_gradients);
  bmoll_set_mixed_product(problem, mixed_product);

  if (dense) {
    bmoll_set_hessian(problem, BMOLL_DENSE, nullptr, nullptr, dense_hessian);
  } else {
    std::vector<int64_t> diagonal(n);
    std::iota(diagonal.begin(), diagonal.end(), 0);
    bmoll_set_hessian(problem, n, diagonal.data(), diagonal.data(), diagonal_hessian);
  }
}

}  // namespace

BMOLL_DEFINE_PLUGIN(problem) {
  int64_t dense = 0, n = 0;
  if (bmoll_integer_parameter(problem, "dense", 0, 0, 1, &dense) ||
      bmoll_integer_parameter(problem, "n", dense ? 30 : 1, 1, dense ? 10'000 : 10'000'000, &n)) {
    return BMOLL_ERROR_INPUT;
  }
  try {
    define(problem, n, dense != 0);
    return BMOLL_OK;
  } catch (const std::bad_alloc&) {
    return bmoll_fail(problem, "out of memory");
  }
}
