#pragma once

#include <functional>
#include <string>

#include "tests/capi/handles.hpp"

namespace capi_test {

/// A problem with every derivative written out, n different from m, and nothing symmetric by
/// chance. With u = x / x_unit, v = y / y_unit and k = i mod n:
///   F  = sum (v[i] - sin(i + 1))^2 + 0.1 sum u[k]^2,  in -1 <= u <= 1 if `bounded`
///   f1 = sum cosh(v[i] - (1 + i mod 3 / 2) u[k]) + 0.5 sum (v[i] - v[i - 1])^2
///   f2 = sum 0.5 (v[i] - 2 u[k])^2 + 0.25 v[i]^4
///   g1 = sum v[i]^2 - 0.1 - 0.1 u[0]^2 <= 0,  g2 = v[0] - (1 + 0.2 u[1]) v[1] == 0,  if
///   `constrained`
struct Springs {
  enum class Form { absent, dense, sparse, pattern, product };

  int64_t n = 2;
  int64_t m = 3;
  double x_unit = 1;
  double y_unit = 1;
  bool bounded = true;
  bool gradients = true;
  Form hessian = Form::dense;
  Form mixed = Form::dense;
  bool constrained = false;
  Form jacobians = Form::dense;  ///< Absent, dense or pattern.
  bool negated = false;          ///< Maximizes -F and -f2.
  int32_t flags = 0;
  /// Sees each callback's name and output, and chooses its return code.
  std::function<int32_t(const std::string&, const double* x, double* out)> meddle;

  /// The problem owns a copy of this.
  [[nodiscard]] Problem define() const;
  /// The same at n = 2, m = 3, as a model.
  [[nodiscard]] Problem model() const;
};

using Form = Springs::Form;

}  // namespace capi_test
