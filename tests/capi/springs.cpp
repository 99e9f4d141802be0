#include "tests/capi/springs.hpp"

#include <functional>

namespace capi_test {
namespace {

using Visitor = std::function<void(int64_t row, int64_t column, double value)>;

/// The problem at one point.
struct At {
  const Springs& s;
  const double* x;
  const double* y;

  At(void* user, const double* at_x, const double* at_y)
      : s(*static_cast<const Springs*>(user)), x(at_x), y(at_y) {}

  [[nodiscard]] double u(int64_t i) const { return x[i % s.n] / s.x_unit; }
  [[nodiscard]] double v(int64_t i) const { return y[i] / s.y_unit; }
  [[nodiscard]] double sign() const { return s.negated ? -1 : 1; }
  static double pull(int64_t i) { return 1 + 0.5 * static_cast<double>(i % 3); }
  [[nodiscard]] double gap(int64_t i) const { return v(i) - pull(i) * u(i); }
  [[nodiscard]] double miss(int64_t i) const { return v(i) - std::sin(i + 1); }

  /// In the upper triangle and with repeats, so that it needs sorting out.
  void hessian(const double* w, const double* lambda, const Visitor& visit) const {
    const double unit = s.y_unit * s.y_unit;
    for (int64_t i = 0; i < s.m; ++i) {
      const double own = w[0] * std::cosh(gap(i)) + sign() * w[1] * (1 + 3 * v(i) * v(i));
      visit(i, i, (own + (s.constrained ? 2 * lambda[0] : 0)) / unit);
      if (i == 0) continue;
      visit(i - 1, i, -w[0] / unit);
      visit(i - 1, i - 1, w[0] / unit);
      visit(i, i, w[0] / unit);
    }
  }

  void mixed(const double* w, const double* lambda, const Visitor& visit) const {
    const double unit = s.x_unit * s.y_unit;
    for (int64_t i = 0; i < s.m; ++i) {
      visit(i % s.n, i, (-w[0] * pull(i) * std::cosh(gap(i)) - 2 * sign() * w[1]) / unit);
    }
    if (s.constrained) visit(1, 1, -0.2 * lambda[1] / unit);
  }

  int32_t done(const char* name, double* out) const {
    return s.meddle ? s.meddle(name, x, out) : BMOLL_OK;
  }
};

int32_t upper_values(int64_t n, const double* x, int64_t m, const double* y, uint64_t, double* out,
                     void* user) {
  const At at(user, x, y);
  out[0] = 0;
  for (int64_t i = 0; i < m; ++i) out[0] += at.sign() * at.miss(i) * at.miss(i);
  for (int64_t k = 0; k < n; ++k) out[0] += at.sign() * 0.1 * at.u(k) * at.u(k);
  return at.done("upper values", out);
}

int32_t upper_gradients(int64_t n, const double* x, int64_t m, const double* y, uint64_t,
                        double* by_x, double* by_y, void* user) {
  const At at(user, x, y);
  for (int64_t k = 0; k < n; ++k) by_x[k] = at.sign() * 0.2 * at.u(k) / at.s.x_unit;
  for (int64_t i = 0; i < m; ++i) by_y[i] = at.sign() * 2 * at.miss(i) / at.s.y_unit;
  return at.done("upper gradients", by_y);
}

int32_t lower_values(int64_t, const double* x, int64_t m, const double* y, uint64_t, double* out,
                     void* user) {
  const At at(user, x, y);
  out[0] = out[1] = 0;
  for (int64_t i = 0; i < m; ++i) {
    out[0] += std::cosh(at.gap(i)) + (i > 0 ? 0.5 * std::pow(at.v(i) - at.v(i - 1), 2) : 0);
    out[1] += at.sign() * (0.5 * std::pow(at.v(i) - 2 * at.u(i), 2) + 0.25 * std::pow(at.v(i), 4));
  }
  return at.done("lower values", out);
}

int32_t lower_gradients(int64_t, const double* x, int64_t m, const double* y, uint64_t, double* out,
                        void* user) {
  const At at(user, x, y);
  for (int64_t i = 0; i < m; ++i) {
    const double left = i > 0 ? at.v(i) - at.v(i - 1) : 0;
    const double right = i + 1 < m ? at.v(i) - at.v(i + 1) : 0;
    out[i] = (std::sinh(at.gap(i)) + left + right) / at.s.y_unit;
    out[m + i] = at.sign() * (at.v(i) - 2 * at.u(i) + std::pow(at.v(i), 3)) / at.s.y_unit;
  }
  return at.done("lower gradients", out);
}

int32_t hessian(int64_t, const double* x, int64_t m, const double* y, uint64_t, const double* w,
                const double* lambda, double* out, void* user) {
  const At at(user, x, y);
  int64_t k = 0;
  at.hessian(w, lambda, [&](int64_t i, int64_t j, double value) {
    out[at.s.hessian == Form::dense ? j + i * m : k++] += value;
  });
  return at.done("hessian", out);
}

int32_t mixed(int64_t n, const double* x, int64_t, const double* y, uint64_t, const double* w,
              const double* lambda, double* out, void* user) {
  const At at(user, x, y);
  int64_t k = 0;
  at.mixed(w, lambda, [&](int64_t i, int64_t j, double value) {
    out[at.s.mixed == Form::dense ? i + j * n : k++] += value;
  });
  return at.done("mixed", out);
}

int32_t hessian_product(int64_t, const double* x, int64_t, const double* y, uint64_t,
                        const double* w, const double* lambda, const double* v, double* out,
                        void* user) {
  const At at(user, x, y);
  at.hessian(w, lambda, [&](int64_t i, int64_t j, double value) {
    out[i] += value * v[j];
    if (i != j) out[j] += value * v[i];
  });
  return at.done("hessian product", out);
}

int32_t mixed_product(int64_t, const double* x, int64_t, const double* y, uint64_t, const double* w,
                      const double* lambda, const double* v, double* out, void* user) {
  const At at(user, x, y);
  at.mixed(w, lambda, [&](int64_t i, int64_t j, double value) { out[i] += value * v[j]; });
  return at.done("mixed product", out);
}

int32_t constraints(int64_t, const double* x, int64_t m, const double* y, uint64_t, double* out,
                    void* user) {
  const At at(user, x, y);
  out[0] = -0.1 - 0.1 * at.u(0) * at.u(0);
  for (int64_t i = 0; i < m; ++i) out[0] += at.v(i) * at.v(i);
  out[1] = at.v(0) - (1 + 0.2 * at.u(1)) * at.v(1);
  return at.done("constraints", out);
}

int32_t jacobian_in_y(int64_t, const double* x, int64_t m, const double* y, uint64_t, double* out,
                      void* user) {
  const At at(user, x, y);
  for (int64_t i = 0; i < m; ++i) out[2 * i] = 2 * at.v(i) / at.s.y_unit;
  out[1] = 1 / at.s.y_unit;
  out[3] = -(1 + 0.2 * at.u(1)) / at.s.y_unit;
  return at.done("jacobian in y", out);
}

int32_t jacobian_in_x(int64_t, const double* x, int64_t, const double* y, uint64_t, double* out,
                      void* user) {
  const At at(user, x, y);
  out[0] = -0.2 * at.v(1) / at.s.x_unit;
  out[1] = -0.2 * at.u(0) / at.s.x_unit;
  return at.done("jacobian in x", out);
}

void define_second(const Problem& p, Springs& s, bool is_mixed) {
  const Form form = is_mixed ? s.mixed : s.hessian;
  const auto set = is_mixed ? bmoll_set_mixed_hessian : bmoll_set_hessian;
  const bmoll_hessian_fn callback = is_mixed ? mixed : hessian;
  if (form == Form::product) {
    p.ok(is_mixed ? bmoll_set_mixed_product(p, mixed_product)
                  : bmoll_set_hessian_product(p, hessian_product));
  } else if (form == Form::dense) {
    p.ok(set(p, BMOLL_DENSE, nullptr, nullptr, callback));
  } else if (form != Form::absent) {
    std::vector<int64_t> rows;
    std::vector<int64_t> columns;
    const Numbers zeros(s.n + s.m);
    std::invoke(is_mixed ? &At::mixed : &At::hessian, At(&s, zeros.data(), zeros.data()),
                zeros.data(), zeros.data(), [&](int64_t i, int64_t j, double) {
                  rows.push_back(i);
                  columns.push_back(j);
                });
    p.ok(set(p, std::ssize(rows), rows.data(), columns.data(),
             form == Form::sparse ? callback : nullptr));
  }
}

void define_constraints(const Problem& p, Form jacobians) {
  p.ok(bmoll_add_constraints(p, BMOLL_LOWER, "ball", 1, BMOLL_CONVEX_INEQUALITY));
  p.ok(bmoll_add_constraints(p, BMOLL_LOWER, "ratio", 1, BMOLL_LINEAR_EQUALITY));
  p.ok(bmoll_set_constraint_values(p, BMOLL_LOWER, constraints));
  if (jacobians == Form::absent) return;
  const bool given = jacobians == Form::dense;
  const int64_t diagonal[] = {1, 0};
  p.ok(bmoll_set_jacobian(p, BMOLL_LOWER, BMOLL_LOWER, BMOLL_DENSE, nullptr, nullptr,
                          given ? jacobian_in_y : nullptr));
  p.ok(bmoll_set_jacobian(p, BMOLL_LOWER, BMOLL_UPPER, 2, diagonal, diagonal,
                          given ? jacobian_in_x : nullptr));
}

}  // namespace

Problem Springs::define() const {
  Problem p;
  auto* own = new Springs(*this);
  p.ok(bmoll_set_user_data(p, own, [](void* user) { delete static_cast<Springs*>(user); }));
  p.ok(bmoll_set_flags(p, flags));
  const double bound = bounded ? x_unit : INFINITY;
  p.ok(bmoll_add_variables(p, BMOLL_UPPER, "x", n, -bound, bound, 0));
  p.ok(bmoll_add_variables(p, BMOLL_LOWER, "y", m, -INFINITY, INFINITY, 0));
  const int32_t sense = negated ? BMOLL_MAXIMIZE : BMOLL_MINIMIZE;
  p.ok(bmoll_add_objective(p, BMOLL_UPPER, "miss", sense));
  p.ok(bmoll_add_objective(p, BMOLL_LOWER, "soft", BMOLL_MINIMIZE));
  p.ok(bmoll_add_objective(p, BMOLL_LOWER, "stiff", sense));
  p.ok(bmoll_set_objective_values(p, BMOLL_UPPER, upper_values));
  p.ok(bmoll_set_objective_values(p, BMOLL_LOWER, lower_values));
  if (gradients) {
    p.ok(bmoll_set_upper_gradients(p, upper_gradients));
    p.ok(bmoll_set_lower_gradients(p, lower_gradients));
  }
  define_second(p, *own, false);
  define_second(p, *own, true);
  if (constrained) define_constraints(p, jacobians);
  return p;
}

Problem Springs::model() const {
  return load_text(std::string(R"(
upper:
  variables:
    x: {size: 2, min: -1, max: 1}
  minimize: (y[1] - sin(1))^2 + (y[2] - sin(2))^2 + (y[3] - sin(3))^2 + 0.1*dot(x, x)
lower:
  variables:
    y: {size: 3}
  minimize:
    - cosh(y[1] - x[1]) + cosh(y[2] - 1.5*x[2]) + cosh(y[3] - 2*x[1])
      + 0.5*sum(i in 2..3, (y[i] - y[i-1])^2)
    - 0.5*((y[1] - 2*x[1])^2 + (y[2] - 2*x[2])^2 + (y[3] - 2*x[1])^2) + 0.25*sum(i in 1..3, y[i]^4)
)") + (constrained ? R"(  subject_to:
    - dot(y, y) <= 0.1 + 0.1*x[1]^2
    - y[1] == (1 + 0.2*x[2])*y[2]
)"
                   : ""));
}

}  // namespace capi_test
