#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace bmoll::dsl {

/// How an operation on variables enters the chain rule.
enum class Role {
  add,
  subtract,
  multiply,
  divide,
  power,
  negate,
  absolute,
  minimum,
  maximum,
  angle,
  constant,  ///< Takes no variables.
  flat,      ///< Piecewise constant.
  smooth,    ///< Of one argument, and differenced.
};

/// The stencil that suits a smooth function; see differences.cpp.
enum class Stencil { general, exponential, circular, quartic };

/// The distance from `u` over which a function changes its character, such as that to a pole.
using Radius = double (*)(double u, double exponent);

struct StepRule {
  Stencil stencil = Stencil::general;
  Radius radius = nullptr;  ///< For the general stencil.
  /// For a function that levels off: what is left of it without the constant that it nears.
  double (*tail)(double) = nullptr;
};

/// An operator or a built-in function. Every one of them passes NaN on.
struct Function {
  std::string_view spelling;  ///< As users write it.
  Role role = Role::smooth;
  double (*unary)(double) = nullptr;
  double (*binary)(double, double) = nullptr;
  StepRule steps{};
  /// A faster way to apply `unary` to many numbers, if there is one. May work in place.
  void (*many)(std::ptrdiff_t count, const double* in, double* out) = nullptr;
};

std::span<const Function> functions();

/// Null where there is none. Negation, squaring and the reciprocal are spelled `~`, `^2` and `1/`.
const Function* find_function(std::string_view spelling);

}  // namespace bmoll::dsl
