#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace bmoll::test {

/// A number with its exact first and second derivatives, in extended precision.
struct Jet {
  using Real = long double;

  Real value = 0;
  std::vector<Real> gradient, hessian;  ///< Both empty for a constant.

  Jet(Real constant = 0) : value(constant) {}
  Jet(Real at, std::size_t size, std::size_t variable)
      : value(at), gradient(size), hessian(size * size) {
    gradient[variable] = 1;
  }

  [[nodiscard]] Real first(std::size_t i) const { return gradient.empty() ? 0 : gradient[i]; }
  [[nodiscard]] Real second(std::size_t i, std::size_t j) const {
    return gradient.empty() ? 0 : hessian[i * gradient.size() + j];
  }
};

/// The partial derivatives of a function of a and b.
struct Partials {
  Jet::Real value, a = 0, aa = 0, b = 0, ab = 0, bb = 0;
};

inline Jet compose(const Partials& f, const Jet& a, const Jet& b = {}) {
  const std::size_t size = std::max(a.gradient.size(), b.gradient.size());
  Jet result(f.value);
  result.gradient.resize(size);
  result.hessian.resize(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    const Jet::Real ai = a.first(i);
    const Jet::Real bi = b.first(i);
    result.gradient[i] = f.a * ai + f.b * bi;
    for (std::size_t j = 0; j <= i; ++j) {
      result.hessian[i * size + j] = result.hessian[j * size + i] =
          f.a * a.second(i, j) + f.b * b.second(i, j) + (f.aa * ai + f.ab * bi) * a.first(j) +
          (f.ab * ai + f.bb * bi) * b.first(j);
    }
  }
  return result;
}

inline Jet operator+(const Jet& a, const Jet& b) {
  return compose({a.value + b.value, 1, 0, 1}, a, b);
}
inline Jet operator-(const Jet& a, const Jet& b) {
  return compose({a.value - b.value, 1, 0, -1}, a, b);
}
inline Jet operator*(const Jet& a, const Jet& b) {
  return compose({a.value * b.value, b.value, 0, a.value, 1}, a, b);
}
inline Jet pow(const Jet& a, Jet::Real p) {
  const Jet::Real u = a.value;
  return compose({std::pow(u, p), p * std::pow(u, p - 1), p * (p - 1) * std::pow(u, p - 2)}, a);
}
inline Jet operator/(const Jet& a, const Jet& b) { return a * pow(b, -1); }
inline Jet exp(const Jet& a) {
  const Jet::Real e = std::exp(a.value);
  return compose({e, e, e}, a);
}
inline Jet log(const Jet& a) {
  return compose({std::log(a.value), 1 / a.value, -1 / (a.value * a.value)}, a);
}
inline Jet sin(const Jet& a) {
  return compose({std::sin(a.value), std::cos(a.value), -std::sin(a.value)}, a);
}
inline Jet atan2(const Jet& a, const Jet& b) {
  const Jet::Real u = a.value;
  const Jet::Real v = b.value;
  const Jet::Real r = u * u + v * v;
  return compose({std::atan2(u, v), v / r, -2 * u * v / (r * r), -u / r, (u * u - v * v) / (r * r),
                  2 * u * v / (r * r)},
                 a, b);
}

}  // namespace bmoll::test
